import type { Child } from "./child.js";
import type { Question } from "./protocol.js";

const FIRST_FREE_PORT = 49_152;
const LAST_PORT = 65_535;

/** Which port on 127.0.0.1 stands for each host:port of the deployment. */
export class Ports {
  readonly #claims = new Map<string, { readonly owner: Child; readonly actualPort: number }>();

  /** The port found or granted, if any. */
  answer(asker: Child, question: Question): number | undefined {
    if (question.kind === "lookup") {
      return this.#claims.get(keyOf(question.address.host, question.address.port))?.actualPort;
    }
    const { host } = asker.entry;
    const port = question.port === 0 ? this.#freePort(host) : question.port;
    if (port === undefined || this.#claims.has(keyOf(host, port))) return undefined;
    this.#claims.set(keyOf(host, port), { owner: asker, actualPort: question.actualPort });
    return port;
  }

  release(child: Child): void {
    for (const [key, { owner }] of this.#claims) if (owner === child) this.#claims.delete(key);
  }

  #freePort(host: string): number | undefined {
    for (let port = FIRST_FREE_PORT; port <= LAST_PORT; port++) if (!this.#claims.has(keyOf(host, port))) return port;
    return undefined;
  }
}

function keyOf(host: string, port: number): string {
  return `${host}:${port}`;
}
