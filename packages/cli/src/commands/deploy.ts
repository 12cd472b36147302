import { type Command, InvalidArgumentError } from "commander";
import type { DeployOptions, Target } from "../deploy/plan.js";
import { addPublication } from "../deploy/publish.js";
import { readingInput } from "../failure.js";
import { addPort } from "../network-flags.js";
import { addCommonOptions, wholeNumber } from "../options.js";
import { printable } from "../printable.js";
import { addRankOptions } from "../rank-flags.js";
import { addRecordFlags } from "../record-flags.js";
import { STDOUT, writeAll } from "../stdio.js";

const TARGETS = { compose: "a Compose file", k8s: "Kubernetes manifests" } as const;
const HEALTH_PORT = 19_090;

const EXAMPLES = `
Examples:
  gras deploy compose examples/token-ring && docker compose up --build
  gras deploy k8s app.ts --image registry.example/ring:1`;

export function addDeployCommand(program: Command): void {
  const deploy = program
    .command("deploy")
    .summary("write the files that run a deployment in containers")
    .description("Write the files that run each entry of a deployment in a container of its own.")
    .addHelpText("after", EXAMPLES);
  for (const target of ["compose", "k8s"] as const) {
    const command = deploy
      .command(target)
      .description(`write a Dockerfile and ${TARGETS[target]}`)
      .argument("<app>", "the application's file or folder");
    addRankOptions(command)
      .option("--deployment <file>", "which role runs where, as JSON or SimGrid XML (default: the one beside the app)")
      .option("--out <dir>", "where to write (default: the folder of the project's package.json)")
      .option("--name <name>", "names the image and the Kubernetes objects (default: after the app)", deploymentName)
      .option("--image <reference>", "the image to build and run (default: gras-NAME:local)", imageReference)
      .option("--disk <size>", "give each host a volume for node.disk, such as 1GiB (default: none)")
      .option("--publish <port=host:port>", "let an HTTP port be reached from outside (repeatable)", addPublication)
      .option("--open-http <port>", "let the containers reach each other on this HTTP port (repeatable)", addPort)
      .option("--health-port <n>", "the port of the probes, on which no role may listen", port, HEALTH_PORT)
      .option("--seed <n>", "the seed of node.random() (default: a new one each time)", wholeNumber)
      .option("--max-processes <n>", "refuse a deployment with more entries than this", wholeNumber, 128)
      .option("--force", "overwrite files that gras deploy did not write, or that were edited");
    addCommonOptions(addRecordFlags(command)).action((path: string, args: string[], options: DeployOptions) =>
      write(target, path, { ...options, args }),
    );
  }
}

async function write(target: Target, path: string, options: DeployOptions): Promise<void> {
  const { makePlan } = await import("../deploy/plan.js");
  const { imageFiles } = await import("../deploy/image.js");
  const { composeOutput } = await import("../deploy/compose.js");
  const { kubernetesOutput } = await import("../deploy/kubernetes.js");
  const { writeFiles } = await import("../deploy/generated.js");

  const report = await readingInput(async () => {
    const plan = await makePlan(path, options);
    const { file, advice } = target === "compose" ? composeOutput(plan) : kubernetesOutput(plan);
    return [...writeFiles([file, ...imageFiles(plan)], options.force ?? false), "", ...advice];
  });
  writeAll(STDOUT, `${report.map(printable).join("\n")}\n`);
}

function deploymentName(text: string): string {
  if (/^[a-z]([a-z\d-]{0,18}[a-z\d])?$/.test(text)) return text;
  throw new InvalidArgumentError("Write up to 20 lower-case letters, digits and inner dashes, starting with a letter.");
}

function imageReference(text: string): string {
  if (/^([a-z\d][a-z\d.-]*(:\d+)?\/)?[a-z\d][a-z\d._/-]*(:\w[\w.-]{0,127})?(@sha256:[\da-f]{64})?$/.test(text))
    return text;
  throw new InvalidArgumentError("Write [REGISTRY/]NAME[:TAG], with the name in lower case.");
}

function port(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 1024 && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("Write a port from 1024 to 65535.");
}
