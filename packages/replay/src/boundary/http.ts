import type {
  EventSink,
  HttpAcceptor,
  HttpClientEndpoint,
  HttpEndpoint,
  HttpLink,
  HttpTransport,
  Request as BackendRequest,
  RequestHead,
  ResponseHead,
} from "#core";
import { Source, type SubjectEvent } from "../format/records.js";
import { OutsideFetch } from "./outside-fetch.js";
import { openRequest } from "./requests.js";
import type { FetchArguments, Subject, Subjects, World } from "./world.js";

export class BoundaryHttp implements HttpTransport {
  constructor(
    private readonly world: World,
    private readonly subjects: Subjects,
    private readonly sink: EventSink,
  ) {}

  listen(port: number, server: HttpAcceptor, request: BackendRequest): void {
    const { world, subjects } = this;
    const acceptor = subjects.add({
      label: `HTTP port ${port}`,
      hear(event, bytes) {
        if (event.e !== "requested") return;
        const link = new Link(world, subjects, `${event.head.method} ${event.head.url}`, event.link);
        link.endpoint = server.requested(event.head, link);
        if (bytes.length > 0) link.endpoint?.received(bytes);
      },
    });
    const id = openRequest(subjects, this.sink, request);
    world.act({ a: "listen-http", id, port, acceptor, timeout: server.clientTimeoutSeconds });
  }

  reaches(url: URL): boolean {
    return this.world.read(Source.Ours, url) === 1;
  }

  connect(url: URL, endpoint: HttpClientEndpoint): HttpLink<RequestHead> {
    const link = new Link(this.world, this.subjects, url.href, undefined);
    link.endpoint = endpoint;
    this.world.act({ a: "request", id: link.id, url: url.href });
    return link;
  }

  fetchOutside(...request: FetchArguments): Promise<Response> {
    return new OutsideFetch(this.world, this.subjects).start(request);
  }
}

class Link implements HttpLink<RequestHead | ResponseHead>, Subject {
  readonly id: number;
  endpoint: (HttpEndpoint & Partial<HttpClientEndpoint>) | undefined = undefined;
  private readonly isServer: boolean;

  /** @param givenId Set if the world began it, with a request. */
  constructor(
    private readonly world: World,
    private readonly subjects: Subjects,
    readonly label: string,
    givenId: number | undefined,
  ) {
    this.id = subjects.add(this, givenId);
    this.isServer = givenId !== undefined;
  }

  write(head: RequestHead | ResponseHead | undefined, chunk: Uint8Array | undefined, isLast: boolean): boolean {
    this.world.act({ a: "write", id: this.id, head, isLast }, chunk);
    if (isLast && this.isServer) this.subjects.delete(this.id);
    return isLast || this.world.read(Source.Room, this.id) === 1;
  }

  setPaused(paused: boolean): void {
    this.world.act({ a: paused ? "pause" : "resume", id: this.id });
  }

  close(): void {
    this.end("close");
  }

  abort(): void {
    this.end("abort");
  }

  hear(event: SubjectEvent, bytes: Uint8Array): void {
    const { endpoint } = this;
    if (event.e === "connected") endpoint?.connected?.();
    else if (event.e === "responded") {
      endpoint?.responded?.(event.head);
      if (bytes.length > 0) endpoint?.received(bytes);
      if (event.hasEnded) endpoint?.ended();
    } else if (event.e === "chunk") endpoint?.received(bytes);
    else if (event.e === "ended") endpoint?.ended();
    else if (event.e === "drained") endpoint?.drained();
    else if (event.e === "broke") {
      this.subjects.delete(this.id);
      endpoint?.broke(event.code, event.message);
    }
  }

  private end(how: "close" | "abort"): void {
    this.world.act({ a: how, id: this.id });
    this.subjects.delete(this.id);
  }
}
