import {
  type Address,
  addressOf,
  equalIgnoringCase,
  type EventSink,
  formatAddress,
  type HttpAcceptor,
  type HttpClientEndpoint,
  type HttpLink,
  type HttpTransport,
  isLoopback,
  type Request as BackendRequest,
  type RequestHead,
} from "#core";
import { Listener } from "../accept/listener.js";
import { route, type Target } from "../dial/route.js";
import type { LocalEnd } from "../handshake/local-end.js";
import type { EventQueue } from "../transport/event-queue.js";
import { LOOPBACK_V4, LOOPBACK_V6 } from "../transport/loopback.js";
import type { Resource } from "../transport/resource.js";
import { EventBatch } from "./batch.js";
import { ClientLink } from "./client-link.js";
import { fetchOutside } from "./global-fetch.js";
import { type HttpNetwork, isOurs } from "./network.js";

/** HTTP over `node:http`, for one process. */
export class RealHttp implements HttpTransport {
  constructor(
    private readonly network: HttpNetwork,
    private readonly local: Pick<LocalEnd, "limits" | "tls">,
    private readonly events: EventQueue,
    private readonly sink: Pick<EventSink, "completed" | "failed" | "warn" | "ended">,
    private readonly resources: Set<Resource>,
  ) {}

  listen(port: number, acceptor: HttpAcceptor, request: BackendRequest): void {
    const { events, sink } = this;
    this.#open(port, acceptor).then(
      (bound) => events.post(() => sink.completed(request, bound)),
      (error: unknown) => events.post(() => sink.failed(request, error)),
    );
  }

  reaches(url: URL): boolean {
    return isOurs(this.network, url);
  }

  connect(url: URL, endpoint: HttpClientEndpoint): HttpLink<RequestHead> {
    const address = addressOf(url);
    const events = new EventBatch(this.events);
    const named = formatAddress(address.host, address.port);
    return new ClientLink(events, endpoint, named, this.#targets(address), this.local.tls);
  }

  fetchOutside(input: string | URL | Request, init: RequestInit | undefined): Promise<Response> {
    return fetchOutside(input, init);
  }

  async #open(port: number, acceptor: HttpAcceptor): Promise<number> {
    // The adapter and Node's `Response` take tens of milliseconds to load.
    const { HttpService } = await import("./service.js");
    const { network, events, sink } = this;
    if (sink.ended) return port;
    const bind = network.openHttp.includes(port) ? (network.bind ?? "::") : undefined;
    const warn = (text: string): void => events.post(() => sink.warn(text));
    const service = new HttpService(acceptor, events, this.local.limits);
    const listener = new Listener(port, { ...network, bind }, service, warn, this.resources);
    const granted = await listener.port;
    network.onHttpPort?.(granted, listener.actualPort);
    return granted;
  }

  async #targets(address: Address): Promise<Target[]> {
    const { network } = this;
    const { host, port } = address;
    const targets = await route(network, address);
    const at = (ways: string[]): Target[] => ways.map((way) => ({ host: way, port, name: host }));
    const loopback = at(isLoopback(host) && host !== "localhost" ? [host] : [LOOPBACK_V4, LOOPBACK_V6]);
    if (network.directory === undefined) {
      // The table leads to the other containers of its host, and a port that is not open is only on loopback.
      const isListed = network.hosts.find({ host: network.host, port }) !== undefined;
      return isListed && (isLoopback(host) || equalIgnoringCase(host, network.host))
        ? [...loopback, ...targets]
        : targets;
    }
    const mayBeAnotherProgram = isLoopback(host) && network.directory.hasHost === undefined;
    return targets.length === 0 && mayBeAnotherProgram ? loopback : targets;
  }
}
