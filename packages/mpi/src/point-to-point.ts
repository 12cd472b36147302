import { type Description, type Duration, GrasError, type Node, pack, unpack } from "#core/public";
import type { RecvOptions, SendOptions, Status } from "./api.js";
import { checkOptions, checkRank, checkTag, checkTimeout, invalid } from "./arguments.js";
import { copy } from "./collectives/values.js";
import type { Group } from "./matching/group.js";
import { ANY } from "./matching/matcher.js";
import type { Context, Progress } from "./matching/progress.js";
import { Receive } from "./matching/receive.js";
import { describeSource, describeTag } from "./matching/report.js";
import type { Envelope } from "./transport/protocol.js";

const SEND_OPTIONS = ["tag"];
const RECV_OPTIONS = ["tag", "timeout", "signal"];
/** What a poll that finds nothing takes at least, as in SMPI. Simulated time would otherwise stand still in a loop of them. */
const POLL_SECONDS = 1e-4;

/** A communicator's calls between two ranks. Each throws at once if its arguments are wrong. */
export class PointToPoint {
  constructor(
    private readonly progress: Progress,
    private readonly context: Context,
    private readonly group: Group,
  ) {}

  send<T>(
    call: "send" | "ssend",
    rank: number,
    description: Description<T>,
    value: T,
    options: SendOptions | undefined,
  ): Promise<void> {
    return this.#prepareSend(call, rank, description, value, options)() ?? Promise.resolve();
  }

  recv<T>(
    rank: number | "any",
    description: Description<T>,
    options: RecvOptions | undefined,
  ): Promise<Status & { value: T }> {
    if (!("~codec" in Object(description))) throw invalid("recv", "a description, such as t.int32", description);
    return this.#valueOf(this.#post("recv", rank, options), description);
  }

  sendrecv<T>(
    to: number,
    from: number | "any",
    description: Description<T>,
    value: T,
    options: SendOptions | undefined,
  ): Promise<Status & { value: T }> {
    const { rank, size } = this.group;
    const send = this.#prepareSend("sendrecv", to, description, value, options);
    if (from !== "any") checkRank(from, size, "sendrecv: from");
    const tag = options?.tag ?? 0;
    if (to === rank && from === rank && !this.#hasMessagesToItself()) {
      return Promise.resolve({ value: copy(description, value), source: rank, tag });
    }
    const receive = this.#post("recv", from, { tag });
    const sent = send();
    sent?.catch((error: unknown) => this.context.mailbox.matcher.fail(receive, error));
    return Promise.all([this.#valueOf(receive, description), sent]).then(([received]) => received);
  }

  probe(rank: number | "any", options: RecvOptions | undefined): Promise<Status & { bytes: number }> {
    return this.#post("probe", rank, options).promise.then(({ source, tag, bytes }) => ({
      source,
      tag,
      bytes: bytes.length,
    }));
  }

  describeReceive({ takes, from, tag }: Receive): string {
    const verb = takes ? "recv" : "probe";
    return `rank ${this.progress.links.rank}'s ${verb} from ${describeSource(from)} with ${describeTag(tag)}`;
  }

  #valueOf<T>(receive: Receive, description: Description<T>): Promise<Status & { value: T }> {
    return receive.promise.then((envelope) => {
      try {
        return { value: unpack(description, envelope), source: envelope.source, tag: envelope.tag };
      } catch (error) {
        const { code, message, cause } = error as GrasError;
        throw new GrasError(code, `${receive.describe()} got a message from rank ${envelope.from}: ${message}`, {
          cause,
        });
      }
    });
  }

  /** Checks the arguments, and returns what starts the send. */
  #prepareSend<T>(
    call: string,
    rank: number,
    description: Description<T>,
    value: T,
    options: SendOptions | undefined,
  ): () => Promise<void> | undefined {
    const { group, context } = this;
    const { links } = this.progress;
    const to = group.inWorld(checkRank(rank, group.size, `${call}: to`));
    checkOptions(options, call, SEND_OPTIONS);
    const tag = checkTag(options?.tag ?? 0, call);
    const { shape, bytes } = pack(description, value);
    const [from, source] = [links.rank, group.rank];
    const envelope: Envelope = { tag, bytes, shape, signature: "", from, source, context: context.name, first: false };
    const label = (): string => `rank ${from}'s ${call} to rank ${to} with tag ${tag}`;
    const message = { envelope, sizeBytes: bytes.length, label };
    return () => (call === "ssend" ? links.sendSynchronously(to, message) : links.send(to, message));
  }

  #post(call: "recv" | "probe", rank: number | "any", options: RecvOptions | undefined): Receive {
    const { group } = this;
    const { mailbox } = this.context;
    const from = rank === "any" ? ANY : group.inWorld(checkRank(rank, group.size, `${call}: from`));
    checkOptions(options, call, RECV_OPTIONS);
    const { tag = 0, timeout, signal } = options ?? {};
    const receive = new Receive(from, tag === "any" ? ANY : checkTag(tag, call), call === "recv", this);
    if (signal !== undefined && !(signal instanceof AbortSignal)) throw invalid("signal", "an AbortSignal", signal);
    if (timeout !== undefined) checkTimeout(this.progress.node, timeout);
    if (signal?.aborted) throw cancelled(receive, signal);
    if (mailbox.post(receive) && (timeout !== undefined || signal !== undefined)) {
      limit(this.progress.node, receive, { timeout, signal }, (error) => mailbox.matcher.fail(receive, error));
    }
    return receive;
  }

  /** If so, a copy in place of the transfer could overtake one. */
  #hasMessagesToItself(): boolean {
    const { links } = this.progress;
    return links.to(links.rank).unreceived > 0 || this.context.mailbox.matcher.postedFrom(links.rank).length > 0;
  }
}

/** Gives up on a receive that has not been matched in time, or whose signal aborts. */
function limit(node: Node, receive: Receive, { timeout, signal }: RecvOptions, fail: (error: unknown) => void): void {
  const over = new AbortController();
  receive.onMatchOver = () => over.abort();
  signal?.addEventListener("abort", () => fail(cancelled(receive, signal)), { signal: over.signal });
  if (timeout === undefined) return;
  const options = { signal: over.signal, label: () => receive.describe() };
  const start = node.now();
  node
    .sleep(timeout, options)
    .then(() => (node.now() > start ? undefined : node.sleep(POLL_SECONDS, options)))
    .then(
      () => fail(timedOut(receive, timeout)),
      (error: unknown) => over.signal.aborted || fail(error),
    );
}

function timedOut(receive: Receive, timeout: Duration): GrasError {
  const time = typeof timeout === "number" ? `${timeout} s` : timeout;
  return new GrasError("TIMEOUT", `${receive.describe()} timed out after ${time}`);
}

function cancelled(receive: Receive, signal: AbortSignal): GrasError {
  return new GrasError("CANCELLED", `${receive.describe()} was cancelled`, { cause: signal.reason });
}
