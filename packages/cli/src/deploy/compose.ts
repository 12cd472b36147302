import { existsSync } from "node:fs";
import { join } from "node:path";
import { EXTENSION } from "#replay";
import { BAD_INPUT, Failure } from "../failure.js";
import {
  commandOf,
  isPermanent,
  MAX_RESTARTS,
  PROBE_SECONDS,
  probeFailures,
  SCRATCH_MIB,
  SECRET_FILE,
  SECRET_FOLDER,
  unexpanded,
  USER_ID,
} from "./container.js";
import { DATA_FOLDER, volumeOf } from "./disks.js";
import { type Output, shown, stamped } from "./generated.js";
import { BASE_IMAGE } from "./image.js";
import { RECORD_SERVICE, SECRET_SERVICE } from "./names.js";
import { type Container, type Plan, publicationsOf } from "./plan.js";
import { pathFrom } from "./project.js";
import { checkIsDedicated, RECORD_FOLDER, type Recordings } from "./recordings.js";
import { toYaml } from "./yaml.js";

const FILE = "docker-compose.yml";
const OVERRIDE = "docker-compose.override.yml";
/** The other names that Compose looks for. Which of several it takes depends on its version. */
const RIVALS = ["compose.yaml", "compose.yml", "docker-compose.yaml"];

const VOLUME = "secret";

const CONFINED = { read_only: true, cap_drop: ["ALL"], security_opt: ["no-new-privileges:true"], init: true };

const COMPLETED = { condition: "service_completed_successfully" };

const WRITE_SECRET = [
  `const file = '${SECRET_FILE}', given = process.env.GRAS_SECRET;`,
  "if (given || !fs.existsSync(file))",
  "fs.writeFileSync(file, given || require('crypto').randomBytes(32).toString('hex'), { mode: 0o600 });",
].join(" ");

export function composeOutput(plan: Plan): Output {
  if (plan.image.includes("@")) {
    throw new Failure(BAD_INPUT, `Compose builds the image, so --image cannot hold a digest. Give NAME:TAG.`);
  }
  const { recordings } = plan;
  if (recordings) checkIsDedicated(recordings, EXTENSION);
  const path = join(plan.out, FILE);
  const processes = plan.containers.map((container) => [container.service, processService(plan, container)] as const);
  const disks = plan.diskSize === undefined ? [] : plan.containers.map(({ entry }) => volumeOf(entry.host));
  const document = {
    services: {
      [SECRET_SERVICE]: secretService(plan),
      ...(recordings && { [RECORD_SERVICE]: recordService(plan, recordings) }),
      ...Object.fromEntries(processes),
    },
    volumes: Object.fromEntries([VOLUME, ...disks].map((name) => [name, {}])),
  };
  const advice = howToRun(plan.out);
  if (plan.containers.some(({ entry }) => entry.daemon && entry.killTime === undefined)) {
    advice.push("Compose does not end the daemons when the others are done. Ctrl-C does.");
  }
  if (disks.length > 0)
    advice.push("Compose does not limit the size of a volume. docker compose down --volumes erases the disks.");
  if (recordings) advice.push("To replay it:", `  gras replay ${shown(plan.app)} ${shown(recordings.folder)}`);
  return { file: { path, content: stamped(toYaml(document)) }, advice };
}

/** Compose merges the override file by itself only when it is given no `-f`. */
function howToRun(folder: string): string[] {
  const has = (name: string): boolean => existsSync(join(folder, name));
  const rivals = RIVALS.filter(has);
  if (rivals.length === 0) {
    const command = "docker compose up --build";
    return ["To run it:", folder === process.cwd() ? `  ${command}` : `  (cd ${shown(folder)} && ${command})`];
  }
  const named = (name: string): string => `-f ${shown(join(folder, name))}`;
  return [
    `Warning: without -f, Compose may read your ${rivals.join(" or ")} in place of ${FILE}, or the other way round.`,
    "To run it:",
    `  docker compose ${[FILE, ...[OVERRIDE].filter(has)].map(named).join(" ")} up --build`,
    ...(has(OVERRIDE) ? [] : [`If you write an override file, add ${named(OVERRIDE)} after the first.`]),
  ];
}

/** Every other service waits for this one, so it alone builds the image. */
function secretService({ image, out, project, dockerfile }: Plan): object {
  return {
    image,
    build: {
      context: unexpanded(pathFrom(out, project.root)),
      dockerfile: unexpanded(pathFrom(project.root, dockerfile)),
      args: { NODE_IMAGE: `\${NODE_IMAGE:-${BASE_IMAGE}}` },
    },
    pull_policy: "build",
    entrypoint: ["node", "-e", WRITE_SECRET],
    environment: ["GRAS_SECRET"],
    volumes: [`${VOLUME}:${SECRET_FOLDER}`],
    network_mode: "none",
    ...CONFINED,
  };
}

/** Docker makes a missing folder as root, and no process is root. This gives it to their user. */
function recordService(plan: Plan, recordings: Recordings): object {
  return {
    image: plan.image,
    pull_policy: "never",
    user: "0:0",
    entrypoint: ["node", "-e", `fs.chownSync('${RECORD_FOLDER}', ${USER_ID}, ${USER_ID})`],
    depends_on: { [SECRET_SERVICE]: COMPLETED },
    volumes: [mountOf(plan, recordings)],
    network_mode: "none",
    ...CONFINED,
    cap_add: ["CHOWN"],
  };
}

/** In the short form, which makes a missing folder in every version of Compose. */
function mountOf({ out }: Plan, { folder }: Recordings): string {
  const source = `./${pathFrom(out, folder)}`;
  if (!source.includes(":")) return `${unexpanded(source)}:${RECORD_FOLDER}`;
  throw new Failure(BAD_INPUT, `--record: Compose cannot mount ${source}. Give a folder with no colon in its path.`);
}

function processService(plan: Plan, container: Container): object {
  const { entry } = container;
  const url = `http://127.0.0.1:${plan.options.healthPort}/healthz`;
  const ports = publicationsOf(plan, container).map(
    ({ address = "127.0.0.1", publicPort, port }) => `${address}:${publicPort}:${port}`,
  );
  return {
    image: plan.image,
    pull_policy: "never",
    command: commandOf(plan, container, (service) => service),
    ...(ports.length > 0 && { ports }),
    depends_on: { [SECRET_SERVICE]: COMPLETED, ...(plan.recordings && { [RECORD_SERVICE]: COMPLETED }) },
    environment: { GRAS_SECRET_FILE: SECRET_FILE },
    volumes: [
      `${VOLUME}:${SECRET_FOLDER}:ro`,
      ...(plan.diskSize === undefined ? [] : [`${volumeOf(entry.host)}:${DATA_FOLDER}`]),
      ...(plan.recordings === undefined ? [] : [mountOf(plan, plan.recordings)]),
    ],
    tmpfs: [`/tmp:size=${SCRATCH_MIB}m,mode=1777`],
    healthcheck: {
      test: ["CMD", "node", "-e", `http.get('${url}', (reply) => process.exit(reply.statusCode === 200 ? 0 : 1))`],
      interval: `${PROBE_SECONDS}s`,
      timeout: `${PROBE_SECONDS}s`,
      retries: probeFailures(plan),
    },
    ...(entry.restart && { restart: isPermanent(entry) ? "unless-stopped" : `on-failure:${MAX_RESTARTS}` }),
    ...CONFINED,
  };
}
