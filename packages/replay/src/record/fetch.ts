import { dataOf } from "../boundary/errors.js";
import type { FetchArguments } from "../boundary/world.js";
import type { JsonAction, SubjectEvent } from "../format/records.js";
import { afterTurn } from "./after-turn.js";
import type { Handle, Handles, Turns } from "./live.js";

/** A call of Node's own `fetch`, for a recorded process. The request's headers stay out of the recording. */
export class LiveFetch implements Handle {
  private readonly controller = new AbortController();
  private upload: ReadableStreamDefaultController<Uint8Array> | undefined = undefined;
  private download: ReadableStreamDefaultReader<Uint8Array> | undefined = undefined;

  constructor(
    private readonly id: number,
    private readonly turns: Turns,
    private readonly handles: Handles,
  ) {}

  start([input, init]: FetchArguments, streams: boolean): void {
    this.handles.set(this.id, this);
    const given = { ...init, signal: this.controller.signal };
    afterTurn(() => {
      if (streams) given.body = this.streamFromProcess();
      fetch(input, given).then(this.fetched, this.failed);
    });
  }

  perform(action: JsonAction, bytes: Uint8Array | undefined): void {
    if (action.a === "cancel") this.handles.delete(this.id);
    afterTurn(() => {
      if (action.a === "pull") this.download?.read().then(this.downloaded, this.failed);
      else if (action.a !== "write") this.controller.abort();
      else if (action.isLast) this.endUpload();
      else this.upload?.enqueue(bytes ?? new Uint8Array());
    });
  }

  /** The stream may have pulled again before it heard of the end, and is then told twice. */
  private endUpload(): void {
    this.upload?.close();
    this.upload = undefined;
  }

  private streamFromProcess(): ReadableStream<Uint8Array> {
    return new ReadableStream({
      start: (controller) => void (this.upload = controller),
      pull: () => this.tell({ e: "pull", id: this.id }),
      cancel: () => (this.upload = undefined),
    });
  }

  private readonly fetched = ({ status, statusText, headers, body, url, redirected }: Response): void => {
    this.download = body?.getReader();
    const response = { status, statusText, headers: [...headers], hasBody: body !== null, url, redirected };
    this.tell({ e: "fetched", id: this.id, response });
    if (body === null) this.handles.delete(this.id);
  };

  private readonly downloaded = ({ value }: { value?: Uint8Array }): void => {
    if (value !== undefined) return this.tell({ e: "chunk", id: this.id }, new Uint8Array(value));
    this.tell({ e: "ended", id: this.id });
    this.handles.delete(this.id);
  };

  private readonly failed = (error: unknown): void => {
    this.tell({ e: "failed", id: this.id, error: dataOf(error) });
    this.handles.delete(this.id);
  };

  private tell(event: SubjectEvent, bytes?: Uint8Array): void {
    if (this.handles.has(this.id)) this.turns.post(event, bytes);
  }
}
