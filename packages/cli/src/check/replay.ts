import { basename, relative } from "node:path";
import type { FileOptions } from "../inputs.js";
import { rankFlags } from "../rank-flags.js";
import type { Settings } from "./protocol.js";

/** A POSIX shell's command line that runs one seed again, from the same folder. */
export function replayCommand(
  seed: number | string,
  app: string,
  options: Settings & FileOptions & { readonly stuckAfter?: number | string },
): string {
  const single = {
    "--deployment": options.deployment,
    "--platform": options.platform,
    "--faults": options.faults?.join(","),
    "--max-delay": options.maxDelay,
    "--until": options.until,
    "--max-events": options.maxEvents,
    "--measure-flops": options.measureFlops,
    "--stuck-after": options.stuckAfter,
  };
  const flags = [
    ...Object.entries(single).flatMap(([flag, value]) => (value === undefined ? [] : [flag, String(value)])),
    ...rankFlags(options).flatMap((flag) => flag.split(/=(.*)/s, 2)),
    ...(options.sharedModules ? ["--shared-modules"] : []),
    ...Object.entries(options.cfg ?? {}).flatMap((pair) => ["--cfg", pair.join(":")]),
    ...Object.entries(options.limit ?? {}).flatMap((pair) => ["--limit", pair.join(":")]),
    ...(options.args?.length ? ["--", ...options.args] : []),
  ];
  return `GRAS_SEED=${seed} ${[...invocation(), "check", app, ...flags].map(quote).join(" ")}`;
}

/** `gras` is seldom on the PATH of the shell that the line is pasted into. */
function invocation(): string[] {
  const script = process.argv[1] ?? "";
  if (basename(script) === "gras" && process.env.npm_command !== undefined) return ["npx", "gras"];
  const near = relative(".", script);
  return ["node", near.startsWith("..") ? script : near];
}

function quote(word: string): string {
  return /^[\w@%+:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", String.raw`'\''`)}'`;
}
