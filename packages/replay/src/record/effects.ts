import type { Cancellable, Dialing, DiskCall } from "#core";
import { dataOf } from "../boundary/errors.js";
import type { FetchArguments } from "../boundary/world.js";
import type { JsonAction } from "../format/records.js";
import { afterTurn } from "./after-turn.js";
import { LiveFetch } from "./fetch.js";
import { LiveHttp } from "./http.js";
import { Handles, type LiveBackend, type Turns } from "./live.js";
import { Token } from "./sink.js";
import { LiveTimer } from "./timer.js";

/** Does for real what a recorded process asks. */
export class Effects {
  readonly handles = new Handles();
  /** Set before the role starts. Until then there are only timers and `fetch`. */
  backend: LiveBackend | undefined = undefined;
  private madeHttp: LiveHttp | undefined = undefined;

  constructor(private readonly turns: Turns) {}

  get http(): LiveHttp {
    return (this.madeHttp ??= new LiveHttp((this.backend as LiveBackend).http(undefined), this.turns, this.handles));
  }

  perform(action: JsonAction, bytes: Uint8Array | undefined, request: FetchArguments | undefined): void {
    const { turns, handles } = this;
    const backend = this.backend as LiveBackend;
    switch (action.a) {
      case "timer":
        return (handles.get(action.id) ?? new LiveTimer(action.id, turns, handles)).perform(action, undefined);
      case "dial":
        return this.cancellable(action.id, (token) => backend.dial({ host: action.host, port: action.port }, token));
      case "compute":
        return this.cancellable(action.id, (token) => backend.compute(0, token));
      case "listen":
        return this.request(action.id, (token) => backend.listen(action.port, token));
      case "listen-http":
        return this.request(action.id, (token) => this.http.listen(action, token));
      case "disk":
        return this.request(action.id, (token) => backend.disk({ ...action.call, bytes } as DiskCall, token));
      case "request":
        return this.http.connect(action.id, new URL(action.url));
      case "fetch":
        return new LiveFetch(action.id, turns, handles).start(request as FetchArguments, action.streams);
      case "return":
        return;
      default:
        return handles.get(action.id)?.perform(action, bytes);
    }
  }

  private request(id: number, begin: (token: Token) => void): void {
    afterTurn(() => {
      try {
        begin(new Token(id));
      } catch (error) {
        this.turns.post({ e: "failed", id, error: dataOf(error) });
      }
    });
  }

  private cancellable(id: number, begin: (token: Token) => Cancellable & Partial<Dialing>): void {
    const { handles } = this;
    let begun: ReturnType<typeof begin> | undefined;
    handles.set(id, {
      perform() {
        handles.delete(id);
        afterTurn(() => begun?.cancel());
      },
      obstacle: () => begun?.obstacle ?? "",
    });
    afterTurn(() => (begun = begin(new Token(id))));
  }
}
