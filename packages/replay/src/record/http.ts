import type { HttpClientEndpoint, HttpLink, HttpTransport, Request, RequestHead, ResponseHead } from "#core";
import type { JsonAction, SubjectEvent } from "../format/records.js";
import { afterTurn, deferTasks } from "./after-turn.js";
import type { Handle, Handles, Turns } from "./live.js";

/** The real backend's HTTP, for a recorded process. */
export class LiveHttp {
  constructor(
    readonly transport: HttpTransport,
    private readonly turns: Turns,
    private readonly handles: Handles,
  ) {}

  listen({ port, acceptor, timeout }: Extract<JsonAction, { a: "listen-http" }>, request: Request): void {
    const { turns, handles } = this;
    const requested = (head: RequestHead, link: HttpLink<ResponseHead>): LiveLink => {
      const live = new LiveLink(handles.nextId(), true, turns, handles);
      live.link = link;
      live.begin({ e: "requested", id: acceptor, link: live.id, head });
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
  private head: SubjectEvent | undefined = undefined;
  private readonly early: Uint8Array[] = [];

  constructor(
    readonly id: number,
    private readonly isServer: boolean,
    private readonly turns: Turns,
    private readonly handles: Handles,
  ) {
    handles.set(id, this);
  }

  perform(action: JsonAction, bytes: Uint8Array | undefined): void {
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

  /** The backend gives a head and what came with it as one event, in several calls. So the head waits for them. */
  begin(head: SubjectEvent): void {
    this.head = head;
    this.turns.queue(() => this.giveHead());
  }

  connected(): void {
    this.give({ e: "connected", id: this.id });
  }

  responded(head: ResponseHead): void {
    this.begin({ e: "responded", id: this.id, head, hasEnded: false });
  }

  received(chunk: Uint8Array): void {
    if (this.head) this.early.push(chunk);
    else this.give({ e: "chunk", id: this.id }, chunk);
  }

  ended(): void {
    if (this.head?.e === "responded") this.head = { ...this.head, hasEnded: true };
    else this.give({ e: "ended", id: this.id });
  }

  drained(): void {
    this.give({ e: "drained", id: this.id });
  }

  broke(code: string, message: string): void {
    this.give({ e: "broke", id: this.id, code, message });
    this.handles.delete(this.id);
  }

  private give(event: SubjectEvent, bytes?: Uint8Array): void {
    this.giveHead();
    this.turns.give(event, bytes);
  }

  private giveHead(): void {
    const { head } = this;
    this.head = undefined;
    if (head) this.turns.give(head, new Uint8Array(Buffer.concat(this.early.splice(0))));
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
