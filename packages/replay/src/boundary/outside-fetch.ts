import { fetchedFrom } from "#core";
import type { Fetched, SubjectEvent } from "../format/records.js";
import { errorOf } from "./errors.js";
import type { FetchArguments, Subject, Subjects, World } from "./world.js";

/** The highest that `Response` takes. A server may send more. */
const MAX_STATUS = 599;

/**
 * A `fetch` that leaves the deployment. Node's own does the work, in a recording. Both bodies cross the boundary a chunk
 * at a time, when the other side pulls, so that the application's streams run only in its turns.
 */
export class OutsideFetch implements Subject {
  label = "";
  private id = 0;
  private signal: AbortSignal | null | undefined = undefined;
  private upload: AsyncIterator<Uint8Array | string> | undefined = undefined;
  private download: ReadableStreamDefaultController<Uint8Array> | undefined = undefined;
  private resolve!: (response: Response) => void;
  private reject!: (reason: unknown) => void;

  constructor(
    private readonly world: World,
    private readonly subjects: Subjects,
  ) {}

  start(request: FetchArguments): Promise<Response> {
    return new Promise((resolve, reject) => {
      [this.resolve, this.reject] = [resolve, reject];
      const [input, init] = request;
      const given = input instanceof Request ? input : undefined;
      const [method, url] = [
        init?.method ?? given?.method ?? "GET",
        input instanceof Request ? input.url : String(input),
      ];
      const body: unknown = init?.body;
      this.label = url;
      this.signal = init?.signal === undefined ? given?.signal : init.signal;
      this.signal?.throwIfAborted();
      this.signal?.addEventListener("abort", this.abort);
      this.upload = (body as Partial<AsyncIterable<Uint8Array>> | null | undefined)?.[Symbol.asyncIterator]?.();
      this.id = this.subjects.add(this);
      this.world.act(
        { a: "fetch", id: this.id, method, url, streams: this.upload !== undefined },
        bytesOf(body),
        request,
      );
    });
  }

  hear(event: SubjectEvent, bytes: Uint8Array): void {
    if (event.e === "fetched") this.resolve(this.responseOf(event.response));
    else if (event.e === "chunk") this.download?.enqueue(bytes);
    else if (event.e === "pull") void this.upload?.next().then(this.uploadChunk, this.uploadFailed);
    else if (event.e === "failed") this.fail(errorOf(event.error));
    else if (event.e === "ended") {
      this.release();
      this.download?.close();
    }
  }

  private responseOf({ status, statusText, headers, hasBody, url, redirected }: Fetched): Response {
    if (!hasBody) this.release();
    const source = {
      start: (controller: ReadableStreamDefaultController<Uint8Array>) => void (this.download = controller),
      pull: () => this.world.act({ a: "pull", id: this.id }),
      cancel: () => this.cancel(),
    };
    const body = hasBody ? new ReadableStream(source) : null;
    const response = new Response(body, { status: Math.min(status, MAX_STATUS), statusText, headers });
    if (status > MAX_STATUS) Object.defineProperty(response, "status", { value: status });
    return fetchedFrom(response, url, redirected);
  }

  private readonly uploadChunk = ({ done, value }: IteratorResult<Uint8Array | string>): void => {
    if (this.subjects.get(this.id)) this.world.act({ a: "write", id: this.id, isLast: done === true }, bytesOf(value));
  };

  private readonly uploadFailed = (cause: unknown): void => {
    this.cancel();
    this.fail(new TypeError("fetch failed", { cause }));
  };

  private readonly abort = (): void => {
    this.cancel();
    this.fail(this.signal?.reason);
  };

  private cancel(): void {
    if (this.subjects.get(this.id)) this.world.act({ a: "cancel", id: this.id });
    this.release();
  }

  private fail(reason: unknown): void {
    this.release();
    this.reject(reason);
    this.download?.error(reason);
  }

  private release(): void {
    this.subjects.delete(this.id);
    this.signal?.removeEventListener("abort", this.abort);
    void this.upload?.return?.().catch(() => undefined);
  }
}

function bytesOf(body: unknown): Uint8Array | undefined {
  if (typeof body === "string" || body instanceof URLSearchParams) return Buffer.from(body.toString());
  return body instanceof Uint8Array ? body : undefined;
}
