import { type Address, type Dialing, type Endpoint, GrasError, List, formatAddress, isLoopback } from "#core";
import type { Incarnation } from "./incarnation.js";
import { type KernelEvent, kernelEvent } from "./kernel.js";
import { Socket } from "./socket.js";

const FIRST_FREE_PORT = 49_152;
const LAST_PORT = 65_535;
/** How often a dial looks again at a listener that has no room. */
const RETRY_SECONDS = 0.1;

/** Who listens where, and who is waiting to connect. Connecting takes no simulated time. */
export class Network {
  /** The ends that are open. */
  readonly sockets = new List<Socket>();
  readonly #listeners = new Map<string, Incarnation>();
  /** By the address that they wait for. */
  readonly #dials = new Map<string, Set<Dial>>();
  #connections = 0;

  listen(server: Incarnation, port: number): number {
    const { name } = server.host;
    if (port === 0) {
      port = FIRST_FREE_PORT;
      while (port < LAST_PORT && this.#listeners.has(formatAddress(name, port))) port++;
    }
    const address = formatAddress(name, port);
    const rival = this.#listeners.get(address);
    if (rival) {
      const message = `listen(${port}): port ${port} is in use on ${name}, by ${rival.label}. Choose another port.`;
      throw new GrasError("ADDRESS_IN_USE", message);
    }
    this.#listeners.set(address, server);
    server.world.kernel.steering?.listened(server.process, address, true);
    for (const dial of this.#dials.get(address) ?? []) dial.retry();
    this.#dials.delete(address);
    return port;
  }

  unlisten(server: Incarnation, port: number): void {
    const address = formatAddress(server.host.name, port);
    this.#listeners.delete(address);
    server.world.kernel.steering?.listened(server.process, address, false);
  }

  dial(client: Incarnation, { host, port }: Address, endpoint: Endpoint): Dialing {
    const name = isLoopback(host) ? client.host.name : host;
    const dial = new Dial(this, client, name, formatAddress(name, port), endpoint);
    dial.retry();
    return dial;
  }

  attempt(dial: Dial): void {
    const { client, address } = dial;
    const { weather } = client.world;
    const server = this.#listeners.get(address);
    if (!server) {
      const exists = client.world.platform.host(dial.host) !== undefined;
      this.#park(dial, exists ? `nothing listens on ${address}` : `the platform has no host named "${dial.host}"`);
    } else if (
      server.process.parked ||
      weather.cuts(client.host, server.host) ||
      weather.cuts(server.host, client.host)
    ) {
      this.#park(dial, `${address} does not answer`);
    } else if (!server.runtime.accepting) {
      dial.obstacle = `${address} accepts no more connections`;
      client.world.kernel.at(dial.event, client.world.kernel.now + RETRY_SECONDS);
    } else {
      this.#connect(dial, server);
    }
  }

  forget(dial: Dial): void {
    const waiting = this.#dials.get(dial.address);
    if (waiting?.delete(dial) && waiting.size === 0) this.#dials.delete(dial.address);
  }

  /** Something has come between hosts, or has stopped doing so. */
  review(): void {
    for (const socket of this.sockets.toArray()) socket.review();
    for (const dials of this.#dials.values()) for (const dial of dials) dial.retry();
    this.#dials.clear();
  }

  #park(dial: Dial, obstacle: string): void {
    dial.obstacle = obstacle;
    this.#dials.set(dial.address, (this.#dials.get(dial.address) ?? new Set<Dial>()).add(dial));
  }

  #connect(dial: Dial, server: Incarnation): void {
    const { client, endpoint } = dial;
    const [near, far] = Socket.pair(client, server, ++this.#connections);
    try {
      near.outgoing.resolvePath();
    } catch (error) {
      if (!(error instanceof GrasError)) throw error;
      return endpoint.closed(error);
    }
    if (near.outgoing.cut) return this.#park(dial, "a link on its route is off");
    near.cell = this.sockets.push(near);
    far.cell = this.sockets.push(far);
    far.endpoint = server.runtime.accept(far);
    near.endpoint = endpoint;
    if (!client.world.weather.calm) for (const socket of [near, far]) socket.review();
    endpoint.opened(near);
  }
}

export class Dial implements Dialing {
  obstacle = "it has not been tried yet";
  readonly event: KernelEvent;
  cancelled = false;

  constructor(
    private readonly network: Network,
    readonly client: Incarnation,
    readonly host: string,
    readonly address: string,
    readonly endpoint: Endpoint,
  ) {
    this.event = kernelEvent(client.process, () => {
      if (!this.cancelled) network.attempt(this);
    });
  }

  retry(): void {
    const { kernel } = this.client.world;
    if (kernel.steering) kernel.steering.dial(this);
    else kernel.soon(this.event);
  }

  cancel(): void {
    this.cancelled = true;
    this.client.world.kernel.at(this.event, Infinity);
    this.network.forget(this);
  }
}
