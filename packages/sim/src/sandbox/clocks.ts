import os from "node:os";
import { type ActiveSimulation, simulation } from "./active.js";
import { constructed, type Fake, type Fn, replace, type Replacement, simulated, standInFor } from "./stand-in.js";

interface Instant {
  toZonedDateTimeISO(zone: unknown): Record<string, () => unknown>;
}

interface TemporalApi {
  readonly Now: { timeZoneId(): string };
  readonly Instant: { fromEpochMilliseconds(ms: number): Instant };
}

const RealDate = Date;
const { Temporal } = globalThis as { Temporal?: TemporalApi };

const date: Fake = (real) => {
  const standIn = constructed((running, args) => (args.length > 0 ? args : [running.wallMs()]))(real);
  const proxy: Fn = new Proxy(standIn, {
    apply: () => String(new RealDate(simulation()?.wallMs() ?? Date.now())),
    construct: (target, args, newTarget) =>
      Reflect.construct(target, args, newTarget === proxy ? target : newTarget) as object,
  });
  return proxy;
};

const milliseconds = simulated((running) => running.monotonicSeconds() * 1000);

function nanoseconds(running: ActiveSimulation): bigint {
  return BigInt(Math.round(running.secondsSinceBoot() * 1e9));
}

const hrtime: Fake = (real) => {
  const standIn = simulated((running, since) => {
    const [seconds = 0, nanos = 0] = (since ?? []) as number[];
    const elapsed = nanoseconds(running) - BigInt(seconds) * 1_000_000_000n - BigInt(nanos);
    return [Number(elapsed / 1_000_000_000n), Number(elapsed % 1_000_000_000n)];
  });
  return Object.assign(standIn(real), { bigint: simulated(nanoseconds)((real as Fn & { bigint: Fn }).bigint) });
};

/** With no date, these format the present. */
const formatting = simulated(function (running, when = running.wallMs()) {
  return this(when);
});

/** The getter of `format`, which returns the same bound function each time. */
const boundFormatting: Fake = (real) =>
  function () {
    return standInFor(real.call(this) as Fn, formatting);
  };

function instant(running: ActiveSimulation): Instant {
  return (Temporal as TemporalApi).Instant.fromEpochMilliseconds(running.wallMs());
}

function zoned(part?: string): Fake {
  return simulated((running, zone = Temporal?.Now.timeZoneId()) => {
    const now = instant(running).toZonedDateTimeISO(zone);
    return part === undefined ? now : now[part]?.();
  });
}

/** An event is stamped when it is first asked, which is as a rule in the turn that made it. */
const stamps = new WeakMap<object, number>();
const timeStamp: Fake = (real) =>
  function () {
    const running = simulation();
    if (running && !stamps.has(this as Event)) stamps.set(this as Event, running.monotonicSeconds() * 1000);
    return stamps.get(this as Event) ?? real.call(this);
  };

export const GLOBAL_CLOCKS: Replacement[] = [
  ...replace("Date", Date, { now: simulated((running) => running.wallMs()) }),
  ...replace("Date.prototype", Date.prototype, { constructor: date }),
  ...replace("", globalThis, {
    Date: date,
    File: constructed((running, [bits, name, options]) => [
      bits,
      name,
      { lastModified: running.wallMs(), ...(options as object) },
    ]),
    PerformanceMark: constructed((_, [name, options]) => [
      name,
      { startTime: performance.now(), ...(options as object) },
    ]),
  }),
];

const performancePrototype = Object.getPrototypeOf(performance) as object;

export const CLOCKS: Replacement[] = [
  ...replace("performance", performancePrototype, {
    now: milliseconds,
    toJSON: simulated(function (running) {
      return { ...(this() as object), timeOrigin: running.originMs() };
    }),
  }),
  ...replace(
    "performance",
    performancePrototype,
    { timeOrigin: simulated((running) => running.originMs()) },
    { getter: true },
  ),
  ...replace("Event.prototype", Event.prototype, { timeStamp }, { getter: true }),
  ...replace("process", process, {
    hrtime,
    uptime: simulated((running) => running.monotonicSeconds() - (running.process?.globals?.startedAt ?? 0)),
  }),
  ...replace("os", os, { uptime: simulated((running) => running.secondsSinceBoot()) }),
  ...replace("Intl.DateTimeFormat.prototype", Intl.DateTimeFormat.prototype, { formatToParts: formatting }),
  ...replace(
    "Intl.DateTimeFormat.prototype",
    Intl.DateTimeFormat.prototype,
    { format: boundFormatting },
    { getter: true },
  ),
  ...replace("Temporal.Now", Temporal?.Now, {
    instant: simulated(instant),
    zonedDateTimeISO: zoned(),
    plainDateTimeISO: zoned("toPlainDateTime"),
    plainDateISO: zoned("toPlainDate"),
    plainTimeISO: zoned("toPlainTime"),
  }),
];
