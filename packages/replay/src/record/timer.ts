import type { JsonAction } from "../format/records.js";
import type { Handle, Handles, Turns } from "./live.js";

/** One of Node's own timers, so that those of a recorded process fire when and in the order that they otherwise would. */
export class LiveTimer implements Handle {
  private timeout: NodeJS.Timeout | undefined = undefined;
  private immediate: NodeJS.Immediate | undefined = undefined;

  constructor(
    private readonly id: number,
    private readonly turns: Turns,
    private readonly handles: Handles,
  ) {}

  perform(action: JsonAction): void {
    clearTimeout(this.timeout);
    clearImmediate(this.immediate);
    if (action.a !== "timer") return void this.handles.delete(this.id);
    this.handles.set(this.id, this);
    if (action.ms === undefined) this.immediate = setImmediate(this.fire);
    else this.timeout = setTimeout(this.fire, action.ms);
  }

  keepAlive(hasRef: boolean): void {
    (this.timeout ?? this.immediate)?.[hasRef ? "ref" : "unref"]();
  }

  private readonly fire = (): void => {
    this.handles.delete(this.id);
    this.turns.post({ e: "timer", id: this.id });
  };
}
