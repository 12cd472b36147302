import { existsSync, readdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { expect } from "chai";
import { parse, parseAllDocuments } from "yaml";
import { loadDeployment } from "#model";
import { expectFailure, gras, recordsOf, ROOT, start, useFolders } from "../gras.js";
import { TEXTS } from "./awkward.js";
import { validate } from "./schema.js";

const LABEL = /^[a-z]([a-z\d-]{0,61}[a-z\d])?$/;
const APP = `export default {
  "-echo": (node, args) => node.log.info({ seen: { host: node.host, args, props: node.props } }, "seen"),
  idle() {},
};`;

const read = (...path) => readFileSync(join(...path), "utf8");
const composeIn = (folder) => parse(read(folder, "docker-compose.yml"), { version: "1.1" });
const manifestsIn = (folder) =>
  parseAllDocuments(read(folder, "deploy/k8s/manifests.yaml"), { version: "1.1" }).map((each) => each.toJS());

/** What Compose and Kubernetes make of an argument in which they find no variable. */
function expanded(text) {
  expect(text.replaceAll("$$", "")).not.to.include("$");
  return text.split("$$").join("$");
}

async function deploy(...args) {
  const { code, stdout, stderr } = await gras("deploy", ...args);
  expect({ code, stderr }).to.deep.equal({ code: 0, stderr: "" });
  return stdout;
}

describe("gras deploy", () => {
  const folderWith = useFolders();
  const projectWith = (entries = [{}], files = {}) =>
    folderWith({
      "package.json": {},
      "app.js": APP,
      "deployment.json": entries.map((entry) => ({ host: "alpha", role: "idle", ...entry })),
      ...files,
    });

  describe("of awkward entries", () => {
    const props = Object.fromEntries(TEXTS.map((text, index) => [`$key ${index}`, text]));
    const echo = { host: "-a=b, $c", role: "-echo", args: TEXTS, props };
    let project, services, objects;
    const workload = (name) => objects.find(({ kind, metadata }) => kind !== "Service" && metadata.name === name);

    before(async () => {
      project = projectWith([
        echo,
        { host: "no", startTime: 1.5, killTime: 9 },
        { host: "no", restart: true },
        { host: "No", daemon: true },
        { host: "secret", daemon: true, restart: true },
        { host: "x".repeat(300), daemon: true, restart: true, killTime: 5 },
      ]);
      for (const target of ["compose", "k8s"]) await deploy(target, project, "--name", "t", "--image", "reg:5000/t:1");
      ({ services } = composeIn(project));
      objects = manifestsIn(project);
    });

    for (const [target, argsOf] of [
      ["Compose", () => services["a-b-c"].command],
      ["Kubernetes", () => workload("t-a-b-c").spec.template.spec.containers[0].args],
    ]) {
      it(`gives the role its host, arguments and props unchanged, through ${target}`, async () => {
        const args = argsOf().filter((arg) => !/^--(bind|health-port)=/.test(arg));
        const { stdout, stderr } = await start(args.map(expanded).toSpliced(1, 0, "--log-format=json"), {
          cwd: project,
        }).ended;
        expect(stderr).to.equal("");
        expect(recordsOf(stdout)[0].seen).to.deep.equal({ host: echo.host, args: TEXTS, props });
      });
    }

    it("binds IPv4 and IPv6, and does not let a signal pass for success", () => {
      const { args } = workload("t-no").spec.template.spec.containers[0];
      for (const command of [services.no.command, args])
        expect(command).to.include.members(["--bind=::", "--fail-on-signal"]);
    });

    it("resolves a host to all its containers, and tells namesakes apart", () => {
      expect(services.no.command).to.include.members(["--resolve=no=no,no-2", "--resolve=No=no-3"]);
      expect(services["no-2"].command).to.include("--ordinal=1");
      const { args } = workload("t-no").spec.template.spec.containers[0];
      expect(args).to.include.members(["--resolve=no=t-no,t-no-2", "--resolve=secret=t-secret-2"]);
    });

    it("keeps times, restart and daemon", () => {
      expect(services.no.command).to.include.members(["--start-time=1.5", "--kill-time=9"]);
      const names = ["no", "no-2", "no-3", "secret-2", "x".repeat(28)];
      const fates = names.map((name) => {
        const { kind, spec } = workload(`t-${name}`);
        return [services[name].restart, kind, spec.backoffLimit];
      });
      expect(fates).to.deep.equal([
        [undefined, "Job", 0],
        ["on-failure:5", "Job", 5],
        [undefined, "Job", 0],
        ["unless-stopped", "Deployment", undefined],
        ["on-failure:5", "Job", 5],
      ]);
    });

    it("builds one image, which every container runs", () => {
      expect(Object.values(services).filter((service) => service.build)).to.have.length(1);
      expect([...new Set(Object.values(services).map(({ image }) => image))]).to.deep.equal(["reg:5000/t:1"]);
    });

    it("writes manifests that fit Kubernetes' schema", () => {
      const all = [...objects, ...manifestsIn(ROOT)];
      expect(all).to.have.length(22);
      for (const object of all) {
        validate(object);
        expect(object.metadata.name).to.match(LABEL);
      }
    });

    it("lets every pod listen on a port below 1024", () => {
      const pods = objects.flatMap(({ spec }) => spec.template?.spec ?? []);
      const allowed = [{ name: "net.ipv4.ip_unprivileged_port_start", value: "0" }];
      expect(pods.map(({ securityContext }) => securityContext.sysctls)).to.deep.equal(Array(6).fill(allowed));
    });

    it("gives each pod a headless Service that selects it alone", () => {
      for (const { metadata, spec } of objects.filter(({ kind }) => kind === "Service")) {
        expect(spec).to.include({ clusterIP: "None", publishNotReadyAddresses: true });
        const selects = (labels) => Object.entries(spec.selector).every(([key, value]) => labels?.[key] === value);
        const selected = objects.filter((each) => selects(each.spec.template?.metadata.labels));
        expect(selected).to.deep.equal([workload(metadata.name)]);
      }
    });

    it("is checked by a schema that catches wrong types, missing fields and unknown fields", () => {
      for (const [spoil, pattern] of [
        [(container) => (container.args = [1]), /must be string/],
        [(container) => delete container.name, /required property name/],
        [(container) => (container.securityContext.readonly = true), /unknown field .*securityContext\.readonly/],
      ]) {
        const job = structuredClone(workload("t-no"));
        spoil(job.spec.template.spec.containers[0]);
        expect(() => validate(job)).to.throw(pattern);
      }
    });
  });

  it("replaces its own files, and an edited or foreign one only with --force", async () => {
    const project = projectWith([{}], { "docker-compose.yml": "mine", ".dockerignore": "mine" });
    expectFailure(await gras("deploy", "compose", project), 2, /docker-compose\.yml.*--force/);
    expect([read(project, "docker-compose.yml"), existsSync(join(project, "deploy"))]).to.deep.equal(["mine", false]);

    await deploy("compose", project, "--force");
    expect(read(project, ".dockerignore")).to.equal("mine");
    const archive = readFileSync(join(project, "deploy/gras-ts.tgz"));
    writeFileSync(join(project, "deploy/Dockerfile"), read(project, "deploy/Dockerfile").replaceAll("\n", "\r\n"));
    await deploy("compose", project, "--seed", "7");
    expect(composeIn(project).services.alpha.command).to.include("--seed=7");
    expect(readFileSync(join(project, "deploy/gras-ts.tgz")).equals(archive)).to.equal(true);

    writeFileSync(join(project, "deploy/Dockerfile"), "RUN true\n", { flag: "a" });
    writeFileSync(join(project, "deploy/gras-ts.tgz"), "mine");
    expectFailure(await gras("deploy", "k8s", project), 2, /Dockerfile.*gras-ts\.tgz.*--force/);
  });

  it("writes to --out, and copies in a deployment from outside the project", async () => {
    const project = realpathSync(projectWith());
    const out = realpathSync(folderWith({ "d.json": [{ host: "far", role: "idle", args: TEXTS, killTime: "2ms" }] }));
    await deploy("compose", project, "--out", out, "--deployment", join(out, "d.json"), "--name", "t");
    const { secret, far } = composeIn(out).services;
    const dockerfile = relative(project, join(out, "deploy/Dockerfile"));
    expect(secret.build).to.include({ context: relative(out, project), dockerfile });
    expect(far.command).to.include("--deployment=./deploy/t.deployment.json");
    const copy = await loadDeployment(join(project, "deploy/t.deployment.json"));
    expect(copy).to.deep.equal(await loadDeployment(join(out, "d.json")));
  });

  it("tells how the image reaches a cluster", async () => {
    const project = projectWith();
    const pushing = await deploy("k8s", project, "--image", "reg:5000/t:1");
    expect(pushing).to.match(/docker build .*\n {2}docker push reg:5000\/t:1\n/);
    expect(await deploy("k8s", project))
      .to.include("--image REGISTRY/NAME:TAG")
      .and.not.to.include("docker push");
  });

  it("tells what kubectl delete erases", async () => {
    const project = projectWith();
    const [disk, record] = [
      ["--disk", "1GiB"],
      ["--record", join(project, "recorded")],
    ];
    const erased = async (...flags) => /erases the (.*)\./.exec(await deploy("k8s", project, ...flags))?.[1];
    expect(await erased()).to.equal(undefined);
    expect(await erased(...disk)).to.equal("disks");
    expect(await erased(...record)).to.equal("recordings");
    expect(await erased(...disk, ...record)).to.equal("disks and recordings");
  });

  const needing = (specifier) => ({ "package.json": { dependencies: { mine: specifier } } });
  for (const [what, entries, files, flags, pattern] of [
    ["an unknown role", [{ role: "idel" }], {}, [], /deployment\.json:\d+: unknown role "idel"/],
    ["a NUL", [{ args: ["a\0"] }], {}, [], /deployment\.json:\d+: .*NUL/],
    ["a huge argument", [{ args: ["a".repeat(2 ** 17)] }], {}, [], /over \d+ bytes/],
    ["a property's name with a colon", [{ props: { "a:b": "c" } }], {}, [], /"a:b"/],
    ["too many entries", [{}, {}], {}, ["--max-processes", "1"], /Raise --max-processes/],
    ["a bad image", [{}], {}, ["--image", "My Image"], /NAME\[:TAG\]/],
    ["a dependency outside the project", [{}], needing("file:../mine"), [], /"mine".*npm pack/],
    ["a dependency in a local repository", [{}], needing("git+file:///mine"), [], /"mine".*npm pack/],
  ]) {
    it(`refuses ${what}, and writes nothing`, async () => {
      const project = projectWith(entries, files);
      expectFailure(await gras("deploy", "compose", project, ...flags), 2, pattern);
      expect(readdirSync(project).sort()).to.deep.equal(["app.js", "deployment.json", "package.json"]);
    });
  }
});
