import { MAX_HOSTS } from "../validation/limits.js";
import { quote } from "../validation/spelling.js";
import { Place, type SourceFile } from "./source.js";
import { pathOf, readText } from "./text.js";

/** A line of a hostfile: this many ranks in a row go to this host. */
export interface HostSlots {
  readonly host: string;
  readonly slots: number;
  /** `file:line`. */
  readonly source: string;
}

const FORMS = 'Write "HOST", "HOST slots=N" or "HOST:N".';

/** Reads a hostfile as Open MPI, MPICH or SMPI has it. */
export async function loadHostfile(path: string | URL): Promise<HostSlots[]> {
  const file: SourceFile = { name: pathOf(path), code: "INVALID_DEPLOYMENT" };
  const lines = (await readText(file)).split("\n");
  const hosts = lines.flatMap((line, index) => readLine(line, new Place(file, index + 1)) ?? []);
  if (hosts.length === 0) throw new Place(file, 1).fault(`the hostfile has no host. ${FORMS}`);
  return hosts;
}

function readLine(line: string, place: Place): HostSlots | undefined {
  const words = line
    .replace(/#.*/, "")
    .trim()
    .split(/\s+/)
    .join(" ")
    .replaceAll(/ ?([=:]) ?/g, "$1")
    .split(" ");
  const [first = "", ...settings] = words;
  if (first === "") return undefined;
  const [, host, count] = /^([^:=,;"]+)(?::(.*))?$/.exec(first) ?? [];
  if (host === undefined) throw place.fault(`cannot read the host ${quote(first)}. ${FORMS}`);
  const given = new Map(count === undefined ? [] : [["slots", count]]);
  for (const setting of settings) {
    const [, name, value] = /^(slots|max[-_]slots)=(.*)$/i.exec(setting) ?? [];
    if (name === undefined || value === undefined) throw place.fault(`cannot read ${quote(setting)}. ${FORMS}`);
    given.set(name.toLowerCase() === "slots" ? "slots" : "max", value);
  }
  const slots = given.get("slots") ?? given.get("max") ?? "1";
  if (!/^\d+$/.test(slots) || Number(slots) < 1 || Number(slots) > MAX_HOSTS) {
    throw place.fault(`${host} has ${quote(slots)} slots. Write a whole number from 1 to ${MAX_HOSTS}.`);
  }
  return { host, slots: Number(slots), source: place.source };
}
