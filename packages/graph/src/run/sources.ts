import type { Node, Peer, RpcType } from "#core/public";

interface Connection {
  readonly peer: Promise<Peer>;
  readonly controller: AbortController;
}

/** A worker's connections to those that it fetches from. A dial has a time limit, and a transfer has none. */
export class Sources {
  readonly #connections = new Map<string, Connection>();

  constructor(private readonly node: Node) {}

  async call<Request, Reply>(address: string, type: RpcType<Request, Reply>, request: Request): Promise<Reply> {
    let connection = this.#to(address);
    // It may have been lost while it was idle.
    if ((await connection.peer).closed) {
      this.#forget(address, connection);
      connection = this.#to(address);
    }
    const { signal } = connection.controller;
    return this.node.call(await connection.peer, type, request, { timeout: Infinity, signal });
  }

  /** Fails the calls to a worker at once. A dial would otherwise wait for it to listen again. */
  abandon(address: string): void {
    const connection = this.#connections.get(address);
    if (!connection) return;
    this.#forget(address, connection);
    connection.controller.abort();
    connection.peer.then(
      (peer) => peer.close(),
      () => undefined,
    );
  }

  #to(address: string): Connection {
    const known = this.#connections.get(address);
    if (known) return known;
    const controller = new AbortController();
    const connection = { controller, peer: this.node.connect(address, { signal: controller.signal }) };
    connection.peer.catch(() => this.#forget(address, connection));
    this.#connections.set(address, connection);
    return connection;
  }

  #forget(address: string, connection: Connection): void {
    if (this.#connections.get(address) === connection) this.#connections.delete(address);
  }
}
