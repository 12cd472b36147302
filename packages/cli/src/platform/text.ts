import { type Hop, MAX_TRANSFER, type RouteReport } from "./route.js";
import type { Summary } from "./summary.js";

const PREFIXES = ["n", "u", "m", "", "k", "M", "G", "T", "P", "E"];
const UNIT = PREFIXES.indexOf("");
const MAX_HOPS = 20;

export function summaryLines(summary: Summary): string[] {
  const { hosts, cores, speed, routers, links, clusterHosts, zones, config, model } = summary;
  const kinds = Object.entries(zones);
  const zoneCount = kinds.reduce((sum, [, count]) => sum + count, 0);
  const speeds = speed && [...new Set([speed.min, speed.max].map((flops) => amount(flops, "f")))].join(" to ");
  const options = Object.entries(config).map(([name, value]) => `${name}:${value}`);
  const factors = model.bySize
    ? "SMPI's factors by message size"
    : `latency x ${model.latencyFactor}, bandwidth x ${model.bandwidthFactor}`;
  return [
    ...field("hosts", hosts),
    ...field("cores", cores),
    ...field("speed", speeds ? `${speeds} a core` : "none"),
    ...field("routers", routers),
    ...field("links", clusterHosts > 0 ? `${links}, besides those of the ${clusterHosts} hosts in clusters` : links),
    ...field("zones", `${zoneCount} (${kinds.map(([kind, count]) => `${count} ${kind}`).join(", ")})`),
    ...field("config", ...options),
    ...field("model", `${factors}, cross traffic ${model.crossTraffic ? "on" : "off"}`),
  ];
}

export function routeLines({ from, to, links, latency, bottleneck, transfer }: RouteReport): string[] {
  const failed = `does not arrive within ${MAX_TRANSFER}: a host or link is off, or too slow`;
  return [
    `${from} to ${to}`,
    ...field("route", ...hopLines(links)),
    ...field("latency", time(latency)),
    ...field("bottleneck", bottleneck ? `${bottleneck.name}, ${amount(bottleneck.bandwidth, "Bps")}` : "none"),
    ...field(`${amount(transfer.bytes, "B")} alone`, transfer.seconds === null ? failed : time(transfer.seconds)),
  ];
}

function hopLines(links: readonly Hop[]): string[] {
  const hidden = links.length - MAX_HOPS;
  const shown = hidden > 0 ? [...links.slice(0, MAX_HOPS / 2), ...links.slice(-MAX_HOPS / 2)] : links;
  const width = Math.max(...shown.map(({ name }) => name.length));
  const lines = shown.map(({ name, bandwidth, latency, fatpipe }) => {
    const figures = amount(bandwidth, "Bps").padStart(13) + time(latency).padStart(12);
    return `${name.padEnd(width)}${figures}${fatpipe ? "  fatpipe" : ""}`;
  });
  if (hidden > 0) lines.splice(MAX_HOPS / 2, 0, `... ${hidden} more`);
  return lines;
}

function field(label: string, ...values: (string | number)[]): string[] {
  return (values.length > 0 ? values : ["none"]).map(
    (value, row) => `  ${(row === 0 ? label : "").padEnd(12)}${value}`,
  );
}

function time(seconds: number): string {
  return scaled(seconds, "s", 0, UNIT);
}

export function amount(value: number, unit: string): string {
  return scaled(value, unit, UNIT, PREFIXES.length - 1);
}

/** Six digits, with the prefix that suits among those from `lowest` to `highest`. */
function scaled(value: number, unit: string, lowest: number, highest: number): string {
  const rounded = Number(value.toPrecision(6));
  const best = rounded === 0 ? UNIT : UNIT + Math.floor(Math.log10(rounded) / 3);
  const index = Math.min(Math.max(best, lowest), highest);
  return `${Number((rounded / 1000 ** (index - UNIT)).toPrecision(6))} ${PREFIXES[index]}${unit}`;
}
