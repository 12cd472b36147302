import { type Frame, FrameKind, type Node, type TypeTag, usersFrames } from "#core";
import type { Action, Event } from "../format/records.js";
import { captureSite, type Site, withFrames } from "./site.js";

const VERBS = [
  ...["on", "send", "deliver", "call", "stream", "receive", "probe", "serve", "handle", "sleep"],
  ...["connect", "listen", "listenHttp", "fetch", "after", "every", "journal"],
] as const;
/** Of messages that wait to be written, for each type, and of requests that wait for their answers. */
const MAX_WAITING = 1024;
/** The caller, and room for a library between it and the user's code. */
const SITE_FRAMES = 3;
/** Enough for the runtime and a layer such as MPI. */
const REPORT_FRAMES = 64;

interface Callback {
  readonly type: TypeTag;
  readonly site: Site;
}

/**
 * Where in the user's code a replayed process made its calls. The runtime writes a reply, or a message that had to
 * wait for its connection, when none of that code is on the stack.
 */
export class CallSites {
  /** The last call on the node. */
  latest: Site | undefined = undefined;
  /** The callback or handler that the event of this turn is for. */
  private woken: Site | undefined = undefined;
  private handler: Site | undefined = undefined;
  /** What led to each dial, by its id, and to the one that this turn is for. A library may send only once that has opened. */
  private readonly dials = new Map<number, Site>();
  private dialled: Site | undefined = undefined;
  /** Where each was opened, by its name. */
  private readonly journals = new Map<string, Site>();
  private readonly callbacks = new Map<string, Callback>();
  private readonly unwritten = new Map<string, { readonly type: TypeTag; readonly sites: Site[] }>();
  /** The type of each request that has come, by its connection and id. */
  private readonly requests = new Map<string, string>();

  watch(node: Node): void {
    for (const verb of VERBS) {
      const method = Reflect.get(node, verb) as (...args: unknown[]) => unknown;
      const watched = (...args: unknown[]): unknown => {
        this.called(verb, args, captureSite(watched, SITE_FRAMES));
        return method.apply(node, args);
      };
      Object.defineProperty(node, verb, { value: watched, writable: true, configurable: true });
    }
  }

  heard(event: Event): void {
    this.woken = event.e === "requested" ? this.handler : undefined;
    this.dialled = event.e === "opened" ? this.dials.get(event.id) : undefined;
    if (event.e === "opened" || event.e === "closed") this.dials.delete(event.id);
    if (event.e !== "frame" || event.frame.type === undefined) return;
    const { kind, id, type } = event.frame;
    this.woken = this.callbacks.get(type.key)?.site;
    if (kind !== FrameKind.Request) return;
    if (this.requests.size === MAX_WAITING) this.requests.clear();
    this.requests.set(`${event.id} ${id}`, type.key);
  }

  done(action: Action): void {
    if (action.a === "dial")
      this.dials.set(
        action.id,
        withFrames(REPORT_FRAMES, () => new Error()),
      );
    if (action.a === "cancel") this.dials.delete(action.id);
    if (action.a !== "send") return;
    const { kind, id, type } = action.frame;
    if (type !== undefined) this.unwritten.get(type.key)?.sites.shift();
    else if (kind === FrameKind.Reply || kind === FrameKind.Failure) this.requests.delete(`${action.id} ${id}`);
  }

  /** The callback that a frame with no type of its own answers for. */
  callbackFor(connection: number, { kind, id }: Frame): Callback | undefined {
    const isAnswer = kind === FrameKind.Reply || kind === FrameKind.Failure || kind === FrameKind.Item;
    return isAnswer ? this.callbacks.get(this.requests.get(`${connection} ${id}`) ?? "") : undefined;
  }

  /** This program's own type, if it has used one that can read such a payload. */
  typeLike({ key, shape }: TypeTag): TypeTag | undefined {
    const type = this.unwritten.get(key)?.type;
    return type?.shape === shape ? type : undefined;
  }

  /** The user's lines for what the process does now, or for its doing nothing. */
  framesFor(action: Action | undefined): string[] {
    return withFrames(REPORT_FRAMES, () => this.findFrames(action));
  }

  private findFrames(action: Action | undefined): string[] {
    const here = new Error();
    const isOnStack = usersFrames(here).some((frame) => !frame.includes(" at async "));
    let cause;
    if (action?.a === "write" && action.id % 2 === 0) cause = this.handler;
    if (action?.a === "disk") cause = this.journals.get(action.call.path.replace(/\.replacing$/, ""));
    if (action?.a === "send") {
      const { type } = action.frame;
      cause = type ? this.unwritten.get(type.key)?.sites[0] : this.callbackFor(action.id, action.frame)?.site;
    }
    const candidates = [isOnStack ? here : undefined, cause, this.woken, this.latest, here, this.dialled];
    return candidates.map(usersFrames).find((frames) => frames.length > 0) ?? [];
  }

  private called(verb: (typeof VERBS)[number], [first, second]: unknown[], site: Site): void {
    this.latest = site;
    if (verb === "listenHttp") this.handler = site;
    if (verb === "journal" && typeof first === "string" && this.journals.size < MAX_WAITING)
      this.journals.set(first, site);
    if (verb === "on" && isType(first)) this.callbacks.set(first.key, { type: first, site });
    if (!["send", "deliver", "call", "stream"].includes(verb) || !isType(second)) return;
    const sites = this.unwritten.get(second.key)?.sites ?? [];
    if (sites.push(site) > MAX_WAITING) sites.shift();
    this.unwritten.set(second.key, { type: second, sites });
  }
}

function isType(value: unknown): value is TypeTag {
  return typeof (value as Partial<TypeTag> | null | undefined)?.key === "string";
}
