import { join } from "node:path";
import { APP_FAILED, BAD_INPUT, Failure } from "../failure.js";
import {
  commandOf,
  isPermanent,
  MAX_RESTARTS,
  PROBE_SECONDS,
  probeFailures,
  SCRATCH_MIB,
  SECRET_FILE,
  SECRET_FOLDER,
  USER_ID,
} from "./container.js";
import { DATA_FOLDER, volumeOf } from "./disks.js";
import { type Output, shown, stamped } from "./generated.js";
import { type Container, type Plan, publicationsOf } from "./plan.js";
import { claimSizeOf, RECORD_FOLDER } from "./recordings.js";
import { toYaml } from "./yaml.js";

const INSTANCE = "app.kubernetes.io/instance";
const COMPONENT = "app.kubernetes.io/component";
const DISK = "gras-ts/disk";
const STARTUP_SECONDS = 120;

/** A pod that the cluster took away is replaced, as after a host's failure. One whose application failed is not. */
const RESTART_WITH_HOST = {
  backoffLimit: MAX_RESTARTS,
  podFailurePolicy: {
    rules: [
      { action: "Ignore", onPodConditions: [{ type: "DisruptionTarget", status: "True" }] },
      { action: "FailJob", onExitCodes: { operator: "In", values: [APP_FAILED, BAD_INPUT] } },
    ],
  },
};

export function kubernetesOutput(plan: Plan): Output {
  const path = join(plan.out, "deploy", "k8s", "manifests.yaml");
  // A name that is looked up before its Service exists stays unknown for as long as the DNS caches that.
  const objects = [service, workload].flatMap((make) => plan.containers.map((container) => make(plan, container)));
  objects.unshift(...claims(plan));
  objects.push(...plan.containers.flatMap((container) => publishedServices(plan, container)));
  const advice = [
    ...howToBuild(plan),
    `  openssl rand -hex 32 | kubectl create secret generic ${secretName(plan)} --from-file=secret=/dev/stdin`,
    `  kubectl apply -f ${shown(path)}`,
  ];
  for (const { publicPort } of plan.options.publish ?? []) {
    advice.push(`  kubectl port-forward service/${publishedName(plan, publicPort)} ${publicPort}`);
  }
  const claimed = [...(plan.diskSize === undefined ? [] : ["disks"]), ...(plan.recordings ? ["recordings"] : [])];
  if (claimed.length > 0)
    advice.push(`kubectl delete -f with that file deletes the claims too, and so erases the ${claimed.join(" and ")}.`);
  if (plan.recordings) {
    const folder = shown(plan.recordings.folder);
    advice.push("To replay a pod, copy its recordings while it runs:", `  kubectl cp POD:${RECORD_FOLDER} ${folder}`);
    advice.push(`  gras replay ${shown(plan.app)} ${folder}`);
  }
  return { file: { path, content: stamped(objects.map(toYaml).join("---\n")) }, advice };
}

/** An image whose name has no slash is in no registry that the user can push to. */
function howToBuild({ image, dockerfile, project }: Plan): string[] {
  const tag = image.replace(/@.*/, "");
  const build = `  docker build -f ${shown(dockerfile)} -t ${tag} ${shown(project.root)}`;
  if (tag.includes("/")) return ["To run it:", build, `  docker push ${tag}`];
  return [
    `To run it on a cluster that has this machine's images (for any other, give --image REGISTRY/NAME:TAG):`,
    build,
  ];
}

function secretName(plan: Plan): string {
  return `${plan.name}-secret`;
}

function objectName(plan: Plan, service: string): string {
  return `${plan.name}-${service}`;
}

function selectorOf(plan: Plan, { service }: Container): Record<string, string> {
  return { [INSTANCE]: plan.name, [COMPONENT]: service };
}

function metadataOf(plan: Plan, container: Container): { name: string; labels: Record<string, string> } {
  const labels = { ...selectorOf(plan, container), "gras-ts/daemon": String(container.entry.daemon ?? false) };
  return { name: objectName(plan, container.service), labels };
}

function claims(plan: Plan): object[] {
  const { containers, diskSize, recordings } = plan;
  const sizes = new Map<string, string>();
  if (diskSize !== undefined) for (const { entry } of containers) sizes.set(volumeOf(entry.host), diskSize);
  if (recordings) for (const container of containers) sizes.set(recordingOf(container), claimSizeOf(recordings));
  return Array.from(sizes, ([volume, storage]) => ({
    apiVersion: "v1",
    kind: "PersistentVolumeClaim",
    metadata: { name: objectName(plan, volume), labels: { [INSTANCE]: plan.name } },
    spec: { accessModes: ["ReadWriteOnce"], resources: { requests: { storage } } },
  }));
}

/** A claim, so that the recording outlasts the pod that crashed. */
function recordingOf({ service }: Container): string {
  return `record--${service}`;
}

function diskOf(plan: Plan, { entry }: Container): string | undefined {
  return plan.diskSize === undefined ? undefined : objectName(plan, volumeOf(entry.host));
}

/** A claim is mounted on one node at a time, so the pods that share one must run together. */
function affinityOf(plan: Plan, container: Container): object | undefined {
  const disk = diskOf(plan, container);
  const isShared = plan.containers.some((other) => other !== container && other.entry.host === container.entry.host);
  if (disk === undefined || !isShared) return undefined;
  const term = { labelSelector: { matchLabels: { [DISK]: disk } }, topologyKey: "kubernetes.io/hostname" };
  return { affinity: { podAffinity: { requiredDuringSchedulingIgnoredDuringExecution: [term] } } };
}

/** Headless, since only the role knows its ports. Its address is published at once, since peers dial until it listens. */
function service(plan: Plan, container: Container): object {
  const spec = { clusterIP: "None", publishNotReadyAddresses: true, selector: selectorOf(plan, container) };
  return { apiVersion: "v1", kind: "Service", metadata: metadataOf(plan, container), spec };
}

/** The two dashes keep it apart from the Service of any host. */
function publishedName(plan: Plan, publicPort: number): string {
  return `${plan.name}--http-${publicPort}`;
}

/** Each has an address inside the cluster, for an Ingress or `kubectl port-forward` to lead to. */
function publishedServices(plan: Plan, container: Container): object[] {
  return publicationsOf(plan, container).map(({ text, address, publicPort, port }) => {
    if (address !== undefined) {
      throw new Failure(BAD_INPUT, `--publish ${text}: Kubernetes chooses the address of a Service. Leave it out.`);
    }
    const metadata = { ...metadataOf(plan, container), name: publishedName(plan, publicPort) };
    const spec = {
      selector: selectorOf(plan, container),
      ports: [{ name: "http", port: publicPort, targetPort: port }],
    };
    return { apiVersion: "v1", kind: "Service", metadata, spec };
  });
}

function workload(plan: Plan, container: Container): object {
  const metadata = metadataOf(plan, container);
  const disk = diskOf(plan, container);
  const template = {
    metadata: { labels: { ...metadata.labels, ...(disk && { [DISK]: disk }) } },
    spec: pod(plan, container),
  };
  if (isPermanent(container.entry)) {
    const selector = { matchLabels: selectorOf(plan, container) };
    const spec = { replicas: 1, strategy: { type: "Recreate" }, selector, template };
    return { apiVersion: "apps/v1", kind: "Deployment", metadata, spec };
  }
  const retries = container.entry.restart ? RESTART_WITH_HOST : { backoffLimit: 0 };
  return { apiVersion: "batch/v1", kind: "Job", metadata, spec: { ...retries, template } };
}

function pod(plan: Plan, container: Container): object {
  const claimName = diskOf(plan, container);
  return {
    restartPolicy: isPermanent(container.entry) ? "Always" : "Never",
    automountServiceAccountToken: false,
    enableServiceLinks: false,
    // The pod's pause process becomes PID 1 and serves as the init.
    shareProcessNamespace: true,
    securityContext: {
      ...{ runAsNonRoot: true, runAsUser: USER_ID, runAsGroup: USER_ID, fsGroup: USER_ID },
      // Or each new pod would open the earlier recordings to its group.
      ...(plan.recordings && { fsGroupChangePolicy: "OnRootMismatch" }),
      seccompProfile: { type: "RuntimeDefault" },
      // So that a role can listen on port 80. Docker sets this by itself, and not every cluster's runtime does.
      sysctls: [{ name: "net.ipv4.ip_unprivileged_port_start", value: "0" }],
    },
    ...affinityOf(plan, container),
    containers: [processContainer(plan, container)],
    volumes: [
      { name: "secret", secret: { secretName: secretName(plan), defaultMode: 0o440 } },
      { name: "tmp", emptyDir: { sizeLimit: `${SCRATCH_MIB}Mi` } },
      ...(claimName === undefined ? [] : [{ name: "disk", persistentVolumeClaim: { claimName } }]),
      ...(plan.recordings === undefined
        ? []
        : [{ name: "recordings", persistentVolumeClaim: { claimName: objectName(plan, recordingOf(container)) } }]),
    ],
  };
}

function processContainer(plan: Plan, container: Container): object {
  const httpGet = { path: "/healthz", port: "health" };
  const probe = { httpGet, periodSeconds: PROBE_SECONDS, timeoutSeconds: PROBE_SECONDS };
  return {
    name: "gras",
    image: plan.image,
    args: commandOf(plan, container, (service) => objectName(plan, service)),
    env: [{ name: "GRAS_SECRET_FILE", value: SECRET_FILE }],
    ports: [{ name: "health", containerPort: plan.options.healthPort }],
    startupProbe: { httpGet, periodSeconds: 1, failureThreshold: STARTUP_SECONDS },
    readinessProbe: probe,
    livenessProbe: { ...probe, failureThreshold: probeFailures(plan) },
    securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: ["ALL"] } },
    volumeMounts: [
      { name: "secret", mountPath: SECRET_FOLDER, readOnly: true },
      { name: "tmp", mountPath: "/tmp" },
      ...(plan.diskSize === undefined ? [] : [{ name: "disk", mountPath: DATA_FOLDER }]),
      ...(plan.recordings === undefined ? [] : [{ name: "recordings", mountPath: RECORD_FOLDER }]),
    ],
  };
}
