import { closestWord } from "#core";
import { type Dimension, type JsonValue, type Place, quote } from "#model";
import { readAmount } from "./draft.js";

/** The fields of a JSON object. A key matches in any letter case, and one whose value is null is absent. */
export class JsonFields {
  readonly place: Place;
  readonly #fields: ReadonlyMap<string, JsonValue>;

  /** @param subject Names the object in errors. */
  constructor(
    value: JsonValue,
    public subject: string,
  ) {
    if (value.type !== "object") throw value.place.fault(`${subject} is not an object. Write it in { }.`);
    this.place = value.place;
    this.#fields = value.fields;
  }

  /** The value of the first of these keys that it has. */
  find(...keys: readonly string[]): JsonValue | undefined {
    for (const key of keys) {
      const value = this.#fields.get(key) ?? this.#findLoosely(key);
      if (value && value.type !== "null") return value;
    }
    return undefined;
  }

  require(key: string, ...others: readonly string[]): JsonValue {
    const value = this.find(key, ...others);
    if (value) return value;
    throw this.place.fault(`${this.subject} has no ${quote(key)}. Add it.`);
  }

  object(key: string): JsonFields {
    return new JsonFields(this.require(key), quote(key));
  }

  /** Empty if it is absent, unless it is there under a name that is nearly right. */
  list(key: string): JsonValue[] {
    const value = this.find(key);
    if (value?.type === "array") return value.items;
    if (value) throw value.place.fault(`${this.subject}: ${quote(key)} is not a list. Write it in [ ].`);
    this.refuseMisspelt(key);
    return [];
  }

  text(key: string): string | undefined {
    const value = this.find(key);
    return value && textOf(value, `${this.subject}: ${quote(key)}`);
  }

  name(key: string, ...others: readonly string[]): string {
    return textOf(this.require(key, ...others), `${this.subject}: ${quote(key)}`);
  }

  amount(unit: Dimension, key: string, ...others: readonly string[]): number {
    const value = this.require(key, ...others);
    return readAmount(textOf(value, `${this.subject}: ${quote(key)}`), unit, value.place, this.subject, key);
  }

  refuseMisspelt(key: string, ...aliases: readonly string[]): void {
    for (const [written, { place }] of this.#fields) {
      if (written.toLowerCase() === key.toLowerCase() || !closestWord(written, [key, ...aliases])) continue;
      throw place.fault(`${this.subject} has ${quote(written)} and no ${quote(key)}. Rename it.`);
    }
  }

  #findLoosely(key: string): JsonValue | undefined {
    const lower = key.toLowerCase();
    for (const [written, value] of this.#fields) if (written.trim().toLowerCase() === lower) return value;
    return undefined;
  }
}

export function textOf(value: JsonValue, subject: string): string {
  if (value.type === "string" || value.type === "number") return value.text.trim();
  throw value.place.fault(`${subject} is of the type ${value.type}. Write a string or a number.`);
}
