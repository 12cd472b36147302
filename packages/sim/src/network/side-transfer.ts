import type { Cell, Frame } from "#core";
import type { Activity, ActivityListener, Path } from "#model";
import { type EventOwner, type KernelEvent, kernelEvent } from "../kernel/event.js";
import type { Kernel } from "../kernel/kernel.js";

/** The body of a `deliver` on a flow of its own, which shares the route with the rest of its connection. */
export class SideTransfer implements ActivityListener {
  /** Its place among those of its pipe. */
  cell = undefined as unknown as Cell<SideTransfer>;
  private readonly event: KernelEvent;
  private flow: Activity | undefined = undefined;
  private state: "waiting" | "stopped" | "arrived" = "stopped";

  /** @param frame Its `simulatedBytes` are what is left to transfer. */
  constructor(
    private readonly kernel: Kernel,
    owner: EventOwner,
    private readonly path: Path,
    readonly frame: Frame,
    private readonly receiver: { sideArrived(transfer: SideTransfer): void },
  ) {
    this.event = kernelEvent(owner, this.fire.bind(this));
  }

  start(time: number): void {
    this.state = "waiting";
    this.kernel.at(this.event, time);
  }

  /** It may be started again, with what is left. */
  stop(): void {
    const { kernel, flow } = this;
    if (flow !== undefined) this.frame.simulatedBytes = kernel.engine.cancel(flow, kernel.now);
    this.flow = undefined;
    this.state = "stopped";
    kernel.unset(this.event);
  }

  finished(): void {
    this.flow = undefined;
    this.frame.simulatedBytes = 0;
    this.state = "arrived";
    this.kernel.soon(this.event);
  }

  private fire(): void {
    const { kernel, state } = this;
    if (state === "arrived") {
      this.state = "stopped";
      this.receiver.sideArrived(this);
    } else if (state === "waiting" && this.flow === undefined && this.event.heapIndex < 0) {
      // A paused process may be given an event late, when the transfer has been stopped and started since.
      this.flow = kernel.engine.transfer(this.path, this.frame.simulatedBytes as number, kernel.now, this);
    }
  }
}
