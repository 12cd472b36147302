import type { Routing } from "./routing.js";

/** No network: a host reaches only itself, and other zones only if it is their gateway. */
export class NoRouting implements Routing {
  find(): undefined {
    return undefined;
  }
}
