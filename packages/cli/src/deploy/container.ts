import type { DeploymentEntry } from "#core";
import { DATA_FOLDER } from "./disks.js";
import { type Container, type Plan, publicationsOf } from "./plan.js";
import { pathFrom } from "./project.js";
import { RECORD_FOLDER } from "./recordings.js";

/** The user `node` of the official images. Kubernetes can only tell from a number that it is not root. */
export const USER_ID = 1000;
export const SECRET_FOLDER = "/run/gras";
export const SECRET_FILE = `${SECRET_FOLDER}/secret`;
export const SCRATCH_MIB = 256;
export const MAX_RESTARTS = 5;
export const PROBE_SECONDS = 10;

/** Whether the process is meant to be up for as long as the deployment is. */
export function isPermanent({ daemon, restart, killTime }: DeploymentEntry): boolean {
  return daemon === true && restart === true && killTime === undefined;
}

/** How many probes in a row must fail. A busy process is given up by its peers well before its probes do so. */
export function probeFailures({ silenceSeconds }: Plan): number {
  return Math.max(6, Math.ceil((3 * silenceSeconds) / PROBE_SECONDS));
}

/** The arguments of `gras` in one container, with each `$` doubled: Compose and Kubernetes both expand a single one. */
export function commandOf(plan: Plan, container: Container, dnsName: (service: string) => string): string[] {
  const { host, role, args, props, startTime, killTime } = container.entry;
  const { healthPort, seed, limit = {}, logFormat, logLevel, openHttp = [] } = plan.options;
  const on = (name: string): Container[] => plan.containers.filter(({ entry }) => entry.host === name);
  const hosts = [...new Set(plan.containers.map(({ entry }) => entry.host))];
  const ordinal = on(host)
    .filter(({ entry }) => entry.role === role)
    .indexOf(container);
  const inImage = (file: string): string => `./${pathFrom(plan.project.root, file)}`;

  const options = {
    host: [host],
    bind: ["::"],
    "open-http": [...new Set([...openHttp, ...publicationsOf(plan, container).map(({ port }) => port)])],
    "health-port": [healthPort],
    "data-dir": plan.diskSize === undefined ? [] : [DATA_FOLDER],
    record: plan.recordings === undefined ? [] : [RECORD_FOLDER],
    "record-limit": plan.recordings?.maxBytes === undefined ? [] : [plan.recordings.maxBytes],
    deployment: [inImage(plan.deployment.file)],
    resolve: hosts.map(
      (name) =>
        `${name}=${on(name)
          .map(({ service }) => dnsName(service))
          .join(",")}`,
    ),
    prop: Object.entries(props).map((pair) => pair.join(":")),
    limit: Object.entries(limit).map((pair) => pair.join(":")),
    ordinal: ordinal > 0 ? [ordinal] : [],
    "start-time": startTime ? [startTime] : [],
    "kill-time": killTime === undefined ? [] : [killTime],
    seed: seed === undefined ? [] : [seed],
    "log-format": logFormat === "pretty" ? [] : [logFormat],
    "log-level": logLevel === "info" ? [] : [logLevel],
  };
  // Joined to its option, or placed after "--", no text of the user's can be taken for an option.
  const flags = Object.entries(options).flatMap(([name, values]) => values.map((value) => `--${name}=${value}`));
  // Kubernetes takes exit code 0 for work that is done, even from a pod that it evicted, and would not replace it.
  return ["node", "--fail-on-signal", ...flags, "--", inImage(plan.app), role, ...args].map(unexpanded);
}

export function unexpanded(text: string): string {
  return text.split("$").join("$$");
}
