import type { Peer } from "../node.js";
import type { Channel } from "./channel.js";
import type { Runtime } from "./runtime.js";
import { Wait } from "./wait.js";

/** For `connect` and `call`, and for the connection that `send` or `deliver` makes to an address. */
export const DEFAULT_TIMEOUT_SECONDS = 30;

export class Connect extends Wait<Peer> {
  #channel: Channel | undefined = undefined;

  constructor(
    runtime: Runtime,
    private readonly address: string,
  ) {
    super(runtime);
  }

  describe(): string {
    return `connect("${this.address}")`;
  }

  override obstacle(): string | undefined {
    return this.#channel?.dialing?.obstacle;
  }

  protected begin(): void {
    this.#channel = this.runtime.channels.dial(this.address);
    this.#channel.connect = this;
  }

  protected override defaultTimeout(): number {
    return DEFAULT_TIMEOUT_SECONDS;
  }

  protected override abandon(): void {
    if (!this.#channel) return;
    this.#channel.connect = undefined;
    this.#channel.abort();
  }
}
