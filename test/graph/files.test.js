import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { loadGraph } from "gras-ts/graph";
import { Simulation } from "gras-ts/sim";
import { useFolders } from "../cli/gras.js";
import { failureOf } from "./failure-of.js";

const fixture = (name) => readFileSync(join(import.meta.dirname, "fixtures", name), "utf8");
const [DAX, OLD, NEW] = ["sample.dax", "sample-1.2.json", "sample-1.5.json"].map(fixture);

const SAMPLE = {
  tasks: [
    { id: "a", flops: 6, name: "split" },
    { id: "b", flops: 8, name: "blur" },
    { id: "c", flops: 1, name: "clean" },
  ],
  edges: [
    { from: "a", to: "b", bytes: 100, name: "left" },
    { from: "a", to: "b", bytes: 200, name: "right" },
    { from: "b", to: "c" },
  ],
};

const SAMPLES = {
  "DAX 2.1": DAX,
  "DAX 3": DAX.replaceAll("file=", "name=").replace('runtime="0.25"/>', '><profile key="runtime">0.25</profile></job>'),
  "DAX that lists a program": DAX.replace('"0.25"/>', '"0.25"><uses name="clean" executable="true"/></job>'),
  "DAX with a prefix": DAX.replace(/<(\/?)(?=\w)/g, "<$1dax:"),
  "WfFormat 1.2": OLD,
  "WfFormat 1.3": OLD.replace("1.2", "1.3").replace("jobs", "tasks"),
  "WfFormat 1.4": OLD.replace("1.2", "1.4")
    .replace("jobs", "tasks")
    .replaceAll("runtime", "runtimeInSeconds")
    .replaceAll("size", "sizeInBytes"),
  "WfFormat 1.5": NEW,
  "WfFormat with only children": OLD.replace('"parents": ["a"]', '"children": ["c"]').replace(', "parents": ["b"]', ""),
  JSON: JSON.stringify(SAMPLE),
};

const brief = ({ tasks, edges }) =>
  [
    ...tasks.map(({ id, flops }) => `${id}=${flops}`),
    ...edges.map(({ from, to, bytes }) => `${from}>${to}${bytes === undefined ? "" : `:${bytes}`}`),
  ].join(" ");

describe("loadGraph", () => {
  const folderWith = useFolders();
  let file;
  before(() => (file = join(folderWith(), "graph")));

  function load(content, options) {
    writeFileSync(file, content);
    return loadGraph(file, options);
  }

  for (const [format, text] of Object.entries(SAMPLES)) {
    it(`reads ${format}, however it was saved`, async () => {
      const windows = `\uFEFF${text.replaceAll("\n", "\r\n")}`;
      for (const content of [text, windows, Buffer.from(windows, "utf16le")]) {
        expect(await load(content, { speed: 4 })).to.deep.equal(SAMPLE);
      }
    });
  }

  it("turns seconds into flops at the speed given, or the format's", async () => {
    const flopsOf = async (...args) => (await load(...args)).tasks[1].flops;
    expect([await flopsOf(DAX), await flopsOf(NEW), await flopsOf(NEW, { speed: "3Gf" })]).to.deep.equal([
      8.4e9, 2e9, 6e9,
    ]);
    expect(await failureOf(load(DAX, { speed: "fast" }))).to.match(/^INVALID_ARGUMENT: .*speed="fast"/);
    expect(await failureOf(load(DAX, 2e9))).to.match(/^INVALID_ARGUMENT: loadGraph: expected options, as in { speed/);
  });

  it("adds root and end on request", async () => {
    const options = { speed: 4, rootAndEnd: true };
    expect(brief(await load(DAX, options))).to.equal(
      "a=6 b=8 c=1 root=0 end=0 root>a:10 a>b:100 a>b:200 b>end:30 b>c c>end",
    );
    expect(brief(await load("digraph { root -> a; b }", options))).to.equal(
      "root=0 a=0 b=0 end=0 root>a a>end root>b b>end",
    );
  });

  it("makes a transfer from each writer of a file, but none from a task to itself", async () => {
    const text = DAX.replace('"0.25"/>', '"0.25"><uses file="left" link="input"/></job>').replace(
      '"input" size="999"',
      '"inout"',
    );
    expect(brief(await load(text, { speed: 4 }))).to.equal("a=6 b=8 c=1 a>b:100 a>c:100 b>c:100 a>b:200");
  });

  it("can be called by a simulated process", async () => {
    await load("digraph { a -> b }");
    const sim = new Simulation();
    const process = sim.spawn("alpha", () => loadGraph(file));
    await sim.run();
    expect(brief(process.result)).to.equal("a=0 b=0 a>b");
  });

  for (const [text, expected] of [
    ['digraph G { a [size="2e9"]; a -> b -> c [size=5] }', "a=2000000000 b=0 c=0 a>b:5 b>c:5"],
    ["digraph { a -> b [size=0]; a -> c [size=-1]; a -> d }", "a=0 b=0 c=0 d=0 a>b a>c a>d"],
    ["# made by hand\n/* x */ DiGraph {\u00a0a [label=<<b>x</b>>][Size=1.5e+3] // y\n};", "a=1500"],
    ['digraph { { "};" }; b };\n// the end', "};=0 b=0"],
    ['digraph { size="7,7"; "a\\"" + "b":port:n -> <c> }', 'a"b=0 c=0 a"b>c'],
    ["digraph { a; node [size=1]; edge [size=2]; { node [size=3]; b } a -> c }", "a=0 b=3 c=1 a>c:2"],
    ["digraph { subgraph s { a { b } } subgraph s {} -> subgraph { c -> d } }", "a=0 b=0 c=0 d=0 c>d a>c a>d b>c b>d"],
    ["digraph { a, b [size=1]; a [size=2]; a -> b [size=1]; a -> b [size=2] }", "a=2 b=1 a>b:1 a>b:2"],
    ["strict digraph { a -> b [size=1]; a -> b [size=2]; a -> b }", "a=0 b=0 a>b:2"],
  ]) {
    it(`reads ${JSON.stringify(text)}`, async () => expect(brief(await load(text))).to.equal(expected));
  }

  it("reads a chain in one statement that is deeper than the stack", async () => {
    const ids = Array.from({ length: 15_000 }, (_, index) => `t${index}`);
    expect((await load(`digraph { ${ids.join(" -> ")} }`)).edges).to.have.length(ids.length - 1);
  });

  const ring = Array.from({ length: 31 }, (_, index) => index % 30).join(" -> ");
  for (const [text, message] of [
    ["", /1: the file is empty/],
    ["\nid,flops", /2: this is not the start of a graph/],
    ['<platform version="4.1"/>', /1: the outermost element is <platform>/],
    ["<adag/>", /1: the graph has no task/],
    [DAX.replace('id="c"', 'id="a"'), /13: two tasks have the id "a". Give each its own/],
    [DAX.replace('parent ref="b"', 'parent ref="q"'), /15: .* names the unknown task "q"/],
    [DAX.replace('child ref="c"', 'child ref="a"'), /15: the graph has a cycle: "a" -> "b" -> "a". Remove/],
    [DAX.replace('"999"', '"1,5"'), /9: file "left": size="1,5" has a comma/],
    [DAX.replace('"1.5"', '"-1.5"'), /3: job "a": runtime="-1.5" is negative/],
    [DAX.replace(' runtime="2"', ""), /8: job "b": no runtime/],
    [DAX.replaceAll(' size="200"', ""), /10: file "right" has no size/],
    [DAX.replace('"input"', '"in"'), /4: file "in" has the unknown link "in"/],
    [DAX.replace('<job id="c"', '<jobs id="c"'), /13: <jobs> is no element of a DAX. Did you mean <job>/],
    [OLD.replace("1.2", "2.0"), /2: WfFormat "2.0" is unknown/],
    [OLD.replace('["b"]', '["q"]'), /27: .* names the unknown task "q"/],
    [OLD.replace('"parents": ["b"]', '"parent": ["b"]'), /27: task "c" has "parent" and no "parents"/],
    [OLD.replace("100", '"big"'), /12: file "left": .*"big" is not a number/],
    [NEW.replace('["in"]', '["inn"]'), /6: task "a" names the unknown file "inn"/],
    [NEW.replace('"c", "runtime', '"d", "runtime'), /8: task "c" has no runtime/],
    ["graph { a -- b }", /1: the graph has no directions/],
    ["digraph {\na -- b }", /2: "--" has no direction/],
    ["digraph {\na ->\n]", /3: malformed DOT at "]"/],
    ["digraph {\na -> b\n", /2: malformed DOT at the end of the file/],
    ["digraph {\ntask-1 -> b }", /2: the number -1 runs into the text beside it/],
    ["digraph {\n\na [size=big] }", /3: node "a": size="big" is not a number/],
    [`digraph { ${ring} }`, /1: the graph has a cycle: "0" -> .* -> \(19 more\) -> .* -> "0"/],
    [`digraph ${"{".repeat(65)}a${"}".repeat(65)}`, /1: braces are nested more than 64 deep/],
    [`digraph ${"{".repeat(5000)}a${"}".repeat(5000)}`, /1: braces are nested more than 64 deep/],
  ]) {
    it(`says ${message}`, async () => {
      const failure = await failureOf(load(text));
      expect(failure.replace(`INVALID_GRAPH: ${file}:`, "")).to.match(new RegExp(`^${message.source}`));
    });
  }

  it("says that a file is missing", async () => {
    expect(await failureOf(loadGraph("none.dax"))).to.match(/^FILE_ERROR: none.dax: no such file/);
  });
});
