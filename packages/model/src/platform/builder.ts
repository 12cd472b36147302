import { Inventory } from "./inventory.js";
import { Platform } from "./platform.js";
import { ZoneBuilder, type ZoneOptions } from "./zone-builder.js";

export interface PlatformOptions extends ZoneOptions {
  /** Of the outermost zone. */
  readonly name?: string;
  /** The file that the platform comes from, for error messages. */
  readonly fileName?: string;
}

/**
 * A platform in code. The builder is also the platform's outermost zone.
 *
 * ```ts
 * const platform = new PlatformBuilder()
 *   .host("paris", { speed: "2Gf", cores: 4 })
 *   .host("oslo")
 *   .connect("paris", "oslo", { bandwidth: "10Mbps", latency: "40ms" })
 *   .build();
 * ```
 */
export class PlatformBuilder extends ZoneBuilder {
  readonly #inventory: Inventory;
  readonly #fileName: string | undefined;
  #config: Readonly<Record<string, string>> = {};

  constructor({ name = "world", fileName, ...zone }: PlatformOptions = {}) {
    const inventory = new Inventory();
    super(inventory, undefined, name, zone);
    this.#inventory = inventory;
    this.#fileName = fileName;
  }

  /** Options of the model, as in a file's `<config>`: `{ "network/model": "CM02" }`. */
  config(options: Readonly<Record<string, string>>): this {
    this.#inventory.checkOpen();
    this.#config = { ...this.#config, ...options };
    return this;
  }

  build(): Platform {
    this.#inventory.seal();
    return new Platform(this.#inventory, this.#config, this.#fileName);
  }
}
