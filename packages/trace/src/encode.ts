// The lines that make up nearly all of a trace. Each function writes what JSON.stringify would, and a line end.
import type { ProcessFact } from "#core";
import { Fragment, type LineBuffer } from "./line-buffer.js";

const MAX_TEXT_LENGTH = 2048;
export const MAX_NUMBERS_IN_LINE = 2000;
/** The most that a function of this file writes. */
export const MAX_ENCODED_BYTES = 2 ** 16;

const COMMA = 0x2c;
const TIME = new Fragment('{"t":');
const END = new Fragment("}\n");
const STATE = new Fragment('state","state":');
const DETAIL = new Fragment(',"detail":');
const ARRIVE = new Fragment('arrive","id":');
const TAKE = new Fragment('take","id":');
const SEND = new Fragment('send","id":');
const KIND = new Fragment(',"kind":');
const TYPE = new Fragment(',"type":');
const TO = new Fragment(',"to":');
const BYTES = new Fragment(',"bytes":');
const PREVIEW = new Fragment(',"preview":');
const DIGEST = new Fragment(',"digest":');
const RE = new Fragment(',"re":');
const LOAD = new Fragment(',"e":"load","shares":[');
const LOAD_END = new Fragment("]}\n");

/** What follows the time in each line of a process, unless its name is too long for `encodeFact`. */
export function processFragment(name: string): Fragment | undefined {
  return name.length > MAX_TEXT_LENGTH ? undefined : new Fragment(`,"p":${JSON.stringify(name)},"e":"`);
}

/** Returns false, and writes nothing, for a fact that is rare or long. */
export function encodeFact(out: LineBuffer, t: number, process: Fragment, fact: ProcessFact): boolean {
  switch (fact.e) {
    case "state": {
      const { state, detail } = fact;
      if ((detail !== undefined && detail.length > MAX_TEXT_LENGTH) || fact.critical !== undefined) return false;
      begin(out, t, process);
      field(out, STATE, state);
      if (detail !== undefined) field(out, DETAIL, detail);
      break;
    }
    case "arrive":
    case "take":
      if (fact.id.length > MAX_TEXT_LENGTH) return false;
      begin(out, t, process);
      field(out, fact.e === "take" ? TAKE : ARRIVE, fact.id);
      break;
    case "send": {
      const { id, kind, type, to, bytes, preview, digest, re } = fact;
      if (id.length + type.length + to.length + preview.length + (re?.length ?? 0) > MAX_TEXT_LENGTH) return false;
      begin(out, t, process);
      field(out, SEND, id);
      field(out, KIND, kind);
      field(out, TYPE, type);
      field(out, TO, to);
      out.fragment(BYTES);
      out.number(bytes);
      field(out, PREVIEW, preview);
      if (digest !== undefined) {
        out.fragment(DIGEST);
        out.number(digest);
      }
      if (re !== undefined) field(out, RE, re);
      break;
    }
    default:
      return false;
  }
  out.fragment(END);
  return true;
}

/** @param count How many of `shares` are meant: `MAX_NUMBERS_IN_LINE` at most. */
export function encodeLoads(out: LineBuffer, t: number, shares: ArrayLike<number>, count: number): void {
  begin(out, t, LOAD);
  for (let i = 0; i < count; i++) {
    if (i > 0) out.byte(COMMA);
    out.number(shares[i] as number);
  }
  out.fragment(LOAD_END);
}

function begin(out: LineBuffer, t: number, next: Fragment): void {
  out.fragment(TIME);
  out.time(t);
  out.fragment(next);
}

function field(out: LineBuffer, name: Fragment, value: string): void {
  out.fragment(name);
  out.string(value);
}
