import { GrasError } from "#core/errors";
import { parseSizeFactors, type SizeFactors, SMPI_BANDWIDTH_FACTORS, SMPI_LATENCY_FACTORS } from "./size-factors.js";

/** The constants of SimGrid's TCP model. */
export interface NetworkModel {
  /** A transfer waits for its route's latency times this. */
  readonly latencyFactor: number;
  /** The part of a flow's rate that carries payload. */
  readonly bandwidthFactor: number;
  /** Each link adds this over its bandwidth to a flow's penalty. */
  readonly weightS: number;
  /** 0 sets no bound. */
  readonly tcpWindowBytes: number;
  /** Whether acknowledgements load the reverse route. */
  readonly crossTraffic: boolean;
  /** The SMPI model has these, and 1 for its two constant factors. */
  readonly bySize?: { readonly latency: SizeFactors; readonly bandwidth: SizeFactors };
}

/** An option as it was written, so that an error can quote it. */
interface Option {
  readonly name: string;
  readonly value: string;
}

const PRESETS = {
  lv08: { latencyFactor: 13.01, bandwidthFactor: 0.97, weightS: 20537 },
  cm02: { latencyFactor: 1, bandwidthFactor: 1, weightS: 0 },
  smpi: { latencyFactor: 1, bandwidthFactor: 1, weightS: 8775 },
} as const;
const TCP_WINDOW_BYTES = 4194304;

const MODELLED = [
  "network/model",
  "network/latency-factor",
  "network/bandwidth-factor",
  "network/weight-S",
  "network/TCP-gamma",
  "network/crosstraffic",
  "smpi/lat-factor",
  "smpi/bw-factor",
] as const;
type Modelled = (typeof MODELLED)[number];

const RENAMED: ReadonlyMap<string, string> = new Map([
  ["tcp-gamma", "network/tcp-gamma"],
  ["workstation/model", "host/model"],
]);

/** Options that change times, with the values at which they mean what we model. */
const FIXED: ReadonlyMap<string, readonly (string | number)[]> = new Map<string, (string | number)[]>([
  ["cpu/model", ["Cas01"]],
  ["host/model", ["default", "compound", "CLM03"]],
  ["cpu/solver", ["maxmin"]],
  ["network/solver", ["maxmin"]],
  ["network/loopback-bw", [1e10]],
  ["network/loopback-lat", [0]],
  ["network/sender-gap", [0]],
  ["maxmin/concurrency-limit", [-1]],
  ["cmonkey/host", [-1]],
  ["cmonkey/link", [-1]],
  ["cmonkey/time", [-1]],
  ["plugin", ["", "host_energy", "host_load", "link_energy", "link_load"]],
]);

/** Likewise, under the SMPI model alone. */
const FIXED_IN_SMPI: typeof FIXED = new Map<string, (string | number)[]>([
  ["smpi/async-small-thresh", [0]],
  ["smpi/send-is-detached-thresh", [65_536]],
  ...["os", "ois", "or"].map((name): [string, string[]] => [`smpi/${name}`, ["0:0:0:0:0", "0:0:0"]]),
]);

/** Options that tune SimGrid itself, or that matter only under a model or plugin that we refuse. */
const IGNORED = [
  /^(tracing|viva|triva|simix|gtnets|contexts|log|debug|exception|model-check|msg|smpi|ns3|bmf|disk|storage|precision)(\/|$)/,
  /^(cpu|network)\/(optim|maxmin-selective-update)$/,
  // Version 3 took coordinates only with this on.
  /^network\/coordinates$/,
  /^(maxmin|surf)\/precision$/,
  /^plugin\/dvfs\//,
  /^(path|verbose-exit|clean-atexit|help-nostop|surf\/nthreads|host\/solver|cmonkey\/tell)$/,
];

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** Reads SimGrid's options. Later layers win, and a constant that is set wins over the model's own. */
export function resolveConfig(...layers: Readonly<Record<string, string | number | boolean>>[]): NetworkModel {
  const options = new Map<string, Option>();
  for (const layer of layers) {
    for (const [name, value] of Object.entries(layer)) {
      options.set(keyOf(name), { name, value: String(value).trim() });
    }
  }
  const take = <T>(name: Modelled, read: (option: Option) => T): T | undefined => {
    const key = keyOf(name);
    const option = options.get(key);
    options.delete(key);
    return option && read(option);
  };
  const preset = take("network/model", readPreset) ?? PRESETS.lv08;
  const model = {
    latencyFactor: take("network/latency-factor", readFactor) ?? preset.latencyFactor,
    bandwidthFactor: take("network/bandwidth-factor", readPositiveFactor) ?? preset.bandwidthFactor,
    weightS: take("network/weight-S", readAmount) ?? preset.weightS,
    tcpWindowBytes: take("network/TCP-gamma", readAmount) ?? TCP_WINDOW_BYTES,
    crossTraffic: take("network/crosstraffic", readBoolean) ?? true,
  };
  if (preset !== PRESETS.smpi) {
    for (const [key, option] of options) checkHarmless(key, option, FIXED.get(key));
    return model;
  }
  const latency = take("smpi/lat-factor", readSizeFactors) ?? SMPI_LATENCY_FACTORS;
  const bandwidth = take("smpi/bw-factor", readPositiveSizeFactors) ?? SMPI_BANDWIDTH_FACTORS;
  for (const [key, option] of options) checkHarmless(key, option, FIXED.get(key) ?? FIXED_IN_SMPI.get(key));
  // As in SimGrid, the factors by size take the place of the constant ones, even of those that are set.
  return { ...model, latencyFactor: 1, bandwidthFactor: 1, bySize: { latency, bandwidth } };
}

function keyOf(name: string): string {
  const key = name.trim().toLowerCase().replaceAll("_", "-");
  return RENAMED.get(key) ?? key;
}

function readPreset(option: Option): (typeof PRESETS)[keyof typeof PRESETS] {
  const name = option.value.toLowerCase();
  if (name === "lv08" || name === "cm02" || name === "smpi") return PRESETS[name];
  if (/^(constant|ib|ns-?3|gtnets|reno2?|vegas)$/.test(name)) throw unsupported(option, "Use LV08, CM02 or SMPI.");
  throw malformed(option, "LV08, CM02 or SMPI");
}

function readAmount(option: Option): number {
  const amount = decimalOf(option);
  if (!(amount >= 0 && amount < Infinity)) throw malformed(option, "a number that is 0 or more, with no unit");
  return amount;
}

function readFactor(option: Option): number {
  if (/^\d+:/.test(option.value)) {
    throw unsupported(option, "Give one factor for all message sizes, or use network/model:SMPI and its factors.");
  }
  return readAmount(option);
}

function readPositiveFactor(option: Option): number {
  if (decimalOf(option) <= 0) throw malformed(option, "a number above 0");
  return readFactor(option);
}

function readSizeFactors(option: Option): SizeFactors {
  const factors = parseSizeFactors(option.value);
  if (factors === undefined) throw malformed(option, 'sizes in bytes and their factors, as in "0:2.5;65472:11.6"');
  return factors;
}

function readPositiveSizeFactors(option: Option): SizeFactors {
  const factors = readSizeFactors(option);
  if (factors.some(({ factor }) => factor === 0)) throw malformed(option, "sizes in bytes and factors above 0");
  return factors;
}

function readBoolean(option: Option): boolean {
  if (/^(1|yes|on|true)$/i.test(option.value)) return true;
  if (/^(0|no|off|false)$/i.test(option.value)) return false;
  throw malformed(option, "yes or no");
}

function decimalOf({ value }: Option): number {
  return DECIMAL.test(value) ? Number(value) : NaN;
}

function checkHarmless(key: string, option: Option, allowed: readonly (string | number)[] | undefined): void {
  if (allowed) {
    const matches = (value: string | number): boolean =>
      typeof value === "number" ? value === decimalOf(option) : keyOf(value) === keyOf(option.value);
    if (allowed.some(matches)) return;
    throw unsupported(option, `Remove it, or set it to ${allowed.filter((value) => value !== "").join(" or ")}.`);
  }
  if (IGNORED.some((pattern) => pattern.test(key))) return;
  throw new GrasError(
    "INVALID_ARGUMENT",
    `Unknown option ${JSON.stringify(option.name)}. The model's options are ${MODELLED.join(", ")}.`,
  );
}

function unsupported({ name, value }: Option, remedy: string): GrasError {
  return new GrasError(
    "UNSUPPORTED",
    `Option ${name}=${JSON.stringify(value)} would change simulated times, and is not modelled. ${remedy}`,
  );
}

function malformed({ name, value }: Option, expected: string): GrasError {
  return new GrasError("INVALID_ARGUMENT", `Option ${name} must be ${expected}, not ${JSON.stringify(value)}.`);
}
