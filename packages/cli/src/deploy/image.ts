import { join } from "node:path";
import { NO_DATA_DIR } from "#real";
import { packInstallation } from "./archive.js";
import { SECRET_FOLDER, USER_ID } from "./container.js";
import { DATA_FOLDER } from "./disks.js";
import { type GeneratedFile, stamped } from "./generated.js";
import type { Plan } from "./plan.js";
import { pathFrom, type Project } from "./project.js";

export const BASE_IMAGE = "node:lts-slim";

/** What no image may hold, at any depth: this machine's packages and data, the history, and the usual homes of secrets. */
const LEFT_OUT = ["node_modules", ".git", ".gras-data", ".env", ".env.*", ".npmrc", "*.grasrec"];
const QUIET = "--no-audit --no-fund";

const SOURCE_STAGE = `FROM \${NODE_IMAGE} AS source
WORKDIR /app
COPY . .
# The last stage copies from this one, so these stay out of the image whatever .dockerignore says.
RUN find . \\( ${LEFT_OUT.map((name) => `-name '${name}'`).join(" -o ")} \\) -prune -exec rm -rf {} + \\
 && chmod -R a+rX .`;

const CHECKOUT_STAGE = `FROM \${NODE_IMAGE} AS build
WORKDIR /app
COPY --from=source /app/package*.json /app/tsconfig*.json ./
COPY --from=source /app/packages packages
RUN npm ci --ignore-scripts ${QUIET} \\
 && npm run build \\
 && npm prune --omit=dev --ignore-scripts ${QUIET}`;

/** The Dockerfile, and whatever it needs in the build context beside the project's own files. */
export function imageFiles(plan: Plan): GeneratedFile[] {
  const { project, deployment } = plan;
  const archive = join(plan.cargo, "gras-ts.tgz");
  const isCheckout = project.kind === "checkout";
  const stages = isCheckout ? checkoutStages() : projectStages(project, pathFrom(project.root, archive));
  const ignored = [...LEFT_OUT.map((name) => `**/${name}`), ...(isCheckout ? ["packages/*/dist"] : [])];
  const files: GeneratedFile[] = [
    { path: plan.dockerfile, content: stamped(`ARG NODE_IMAGE=${BASE_IMAGE}\n\n${stages.join("\n\n")}\n`) },
    { path: join(project.root, ".dockerignore"), content: stamped(`${ignored.join("\n")}\n`), yields: true },
  ];
  if (!isCheckout) files.push({ path: archive, content: packInstallation() });
  if (deployment.isCopy) {
    const copy = { version: 1, processes: plan.containers.map(({ entry }) => entry) };
    files.push({ path: deployment.file, content: stamped(`${JSON.stringify(copy, null, 2)}\n`, "//") });
  }
  return files;
}

function checkoutStages(): string[] {
  return [SOURCE_STAGE, CHECKOUT_STAGE, lastStage("/app", ["--from=build /app ./", "--from=source /app ./"])];
}

function projectStages(project: Project, archive: string): string[] {
  const gras = `FROM \${NODE_IMAGE} AS gras
ADD ${archive} /
WORKDIR /gras-ts
RUN npm install --ignore-scripts ${QUIET} && chmod -R a+rX .`;
  const hasPackages = project.kind === "package";
  const copies = [
    ...(hasPackages ? ["--from=dependencies /app ./"] : []),
    "--from=gras /gras-ts node_modules/gras-ts",
    "--from=source /app ./",
  ];
  const last = lastStage("/app/node_modules/gras-ts", copies);
  return [gras, SOURCE_STAGE, ...(hasPackages ? [dependenciesStage(project)] : []), last];
}

function dependenciesStage({ hasLocalPackages }: Project): string {
  const fields = ["dependencies", "optionalDependencies", "peerDependencies"].map((field) => `${field}.gras-ts`);
  return `FROM \${NODE_IMAGE} AS dependencies
WORKDIR /app
COPY --from=source ${hasLocalPackages ? "/app" : "/app/package*.json /app/npm-shrinkwrap*.json /app/yarn*.lock"} ./
# gras-ts has a stage of its own, and the project's scripts may need its development tools.
RUN npm pkg delete ${fields.join(" ")} devDependencies scripts \\
 && if [ -f package-lock.json ] || [ -f npm-shrinkwrap.json ]; then verb=ci; else verb=install; fi \\
 && npm $verb --omit=dev ${QUIET}`;
}

function lastStage(installation: string, copies: readonly string[]): string {
  return `FROM \${NODE_IMAGE}
ENV NODE_ENV=production
# A container that is given no --data-dir refuses to write to node.disk, as what it wrote would vanish.
ENV GRAS_DATA_DIR=${NO_DATA_DIR}
# A new volume takes its owner from the folder that it is mounted on.
RUN mkdir -p ${SECRET_FOLDER} ${DATA_FOLDER} && chown ${USER_ID}:${USER_ID} ${SECRET_FOLDER} ${DATA_FOLDER}
WORKDIR /app
${copies.map((copy) => `COPY ${copy}`).join("\n")}
USER ${USER_ID}:${USER_ID}
ENTRYPOINT ["node", "${installation}/packages/cli/bin/gras.js"]`;
}
