import { isIP } from "node:net";
import { hostname } from "node:os";
import { type Address, isLoopback } from "#core";
import type { Context } from "./context.js";

export const LOOPBACK_V4 = "127.0.0.1";
export const LOOPBACK_V6 = "::1";

/** Where to open a TCP connection to reach `address`, best first. Empty if that is not known yet. */
export async function route({ host: own, bind, directory }: Context, { host, port }: Address): Promise<Address[]> {
  if (directory) {
    const actual = await directory.lookup({ host: isLoopback(host) ? own : host, port });
    return actual === undefined ? [] : [{ host: LOOPBACK_V4, port: actual }];
  }
  if (host !== "localhost" && host !== own) return [{ host, port }];
  // A process's own name need not be in the DNS, nor lead to the address that it bound.
  const hosts = new Set([LOOPBACK_V4, LOOPBACK_V6]);
  if (bind !== undefined && bind !== "0.0.0.0" && bind !== "::") {
    return [...new Set([bind, ...hosts])].map((each) => ({ host: each, port }));
  }
  if (isIP(host) !== 0 || host === hostname()) hosts.add(host);
  return [...hosts].map((each) => ({ host: each, port }));
}
