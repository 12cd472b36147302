import type { HttpClientEndpoint, HttpLink, HttpTransport, Request, RequestHead, ResponseHead } from "#core";
import type { Action } from "../format/records.js";
import { afterTurn, deferTasks } from "./after-turn.js";
import type { Handle, Handles, Turns } from "./live.js";

/** The real backend's HTTP, for a recorded process. */
export class LiveHttp {
  constructor(
    readonly transport: HttpTransport,
    private readonly turns: Turns,
    private readonly handles: Handles,
  ) {}

  listen({ port, acceptor, timeout }: Extract<Action, { a: "listen-http" }>, request: Request): void {
    const { turns, handles } = this;
    const requested = (head: RequestHead, link: HttpLink<ResponseHead>): LiveLink => {
      const live = new LiveLink(handles.nextId(), true, turns, handles);
      live.link = link;
      turns.give({ e: "requested", id: acceptor, link: live.id, head });
      return live;
    };
    this.transport.listen(port, { clientTimeoutSeconds: timeout, requested }, request);
  }

  connect(id: number, url: URL): void {
    const live = new LiveLink(id, false, this.turns, this.handles);
    afterTurn(() => (live.link = this.transport.connect(url, live)));
  }
}

class LiveLink implements Handle, HttpClientEndpoint {
  /** Set before any write, and before whatever is deferred. */
  link!: HttpLink<RequestHead | ResponseHead>;
  private hasRoom = true;

  constructor(
    readonly id: number,
    private readonly isServer: boolean,
    private readonly turns: Turns,
    private readonly handles: Handles,
  ) {
    handles.set(id, this);
  }

  perform(action: Action, bytes: Uint8Array | undefined): void {
    const { a } = action;
    if (a === "write" && !action.isLast) return this.writeNow(action.head, bytes);
    if (a === "close" || a === "abort" || (a === "write" && this.isServer)) this.handles.delete(this.id);
    afterTurn(() => {
      if (a === "write") this.link.write(action.head, bytes, true);
      else if (a === "close" || a === "abort") this.link[a]();
      else this.link.setPaused(a === "pause");
    });
  }

  read(): number {
    return Number(this.hasRoom);
  }

  connected(): void {
    this.turns.give({ e: "connected", id: this.id });
  }

  responded(head: ResponseHead): void {
    this.turns.give({ e: "responded", id: this.id, head });
  }

  received(chunk: Uint8Array): void {
    this.turns.give({ e: "chunk", id: this.id }, chunk);
  }

  ended(): void {
    this.turns.give({ e: "ended", id: this.id });
  }

  drained(): void {
    this.turns.give({ e: "drained", id: this.id });
  }

  broke(code: string, message: string): void {
    this.turns.give({ e: "broke", id: this.id, code, message });
    this.handles.delete(this.id);
  }

  /** The process needs the answer to any write but the last. */
  private writeNow(head: RequestHead | ResponseHead | undefined, chunk: Uint8Array | undefined): void {
    const restoreTasks = deferTasks();
    try {
      this.hasRoom = this.link.write(head, chunk, false);
    } finally {
      restoreTasks();
    }
  }
}
