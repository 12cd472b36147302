import { expect } from "chai";
import { toChrome, toMermaid, toPaje } from "#trace";
import { HOSTILE, hostileTrace, readOne, useFiles, VERSION_1 } from "./traces.js";

const textOf = (pieces) => [...pieces].join("");

describe("exports", () => {
  const fileWith = useFiles();
  let trace, hostile;
  before(async () => {
    trace = await readOne(VERSION_1);
    hostile = await hostileTrace(fileWith());
  });

  it("gives Perfetto states that do not overlap, and a flow for each message that arrived", () => {
    const { traceEvents } = JSON.parse(textOf(toChrome(trace)));
    const states = traceEvents.filter(({ ph, cat }) => ph === "X" && cat !== "message");
    expect(states.map(({ name, ts, dur }) => [name, ts, dur])).to.deep.equal([
      ["running", 0, 1.5e6],
      ['waiting call("echo")', 0, 3e6],
    ]);
    const messages = traceEvents.filter(({ cat }) => cat === "message");
    expect(messages.map((m) => [m.name, m.ts, m.bind_id, m.flow_out, m.flow_in, m.args.arrived])).to.deep.equal([
      ["send echo", 0, "0x1", true, undefined, true],
      ["arrive echo", 1e6, "0x1", undefined, true, true],
      ["send echo reply", 1e6, undefined, undefined, undefined, false],
    ]);
    expect(traceEvents.find(({ ph }) => ph === "C")).to.deep.include({ name: "link wan", args: { load: 0.25 } });
  });

  it("draws calls, lost messages, logs and faults in Mermaid", () => {
    expect(toMermaid(trace).text.split("\n").slice(0, 9)).to.deep.equal([
      "sequenceDiagram",
      "  title run failed (PROCESS_FAILED)#58; client@beta failed",
      "  participant p1 as server@alpha",
      "  participant p2 as client@beta",
      "  p2->>p1: echo 1",
      "  Note over p1: echoing #123;#34;value#34;#58;1#125;",
      "  p1-xp2: echo reply 1",
      "  Note over p1: fault#58; alpha crashes",
      "  Note over p1: killed",
    ]);
  });

  it("says why the run failed", () => {
    const verdict = "run failed (PROCESS_FAILED): client@beta failed";
    const { traceEvents } = JSON.parse(textOf(toChrome(trace)));
    expect(traceEvents.find(({ cat }) => cat === "failure")).to.include({ name: verdict, s: "g", ts: 3e6 });
    expect(textOf(toPaje(trace))).to.include(` 3.000000000 X 0 "${verdict}"\n`);
    expect(toMermaid(trace).text).to.include(`Note over p1: ${verdict.replace(":", "#58;")}\n`);
  });

  it("cuts a long diagram to what Mermaid draws, and says where it goes on", () => {
    const events = Array.from({ length: 5000 }, (_, t) => ({
      t,
      p: `n@${t % 900}`,
      e: "log",
      level: 30,
      msg: `#${t}`,
    }));
    const seen = [];
    for (let since = 0; since !== undefined;) {
      const { text, omitted } = toMermaid({ ...trace, events }, since);
      expect(text.length).to.be.at.most(50_000);
      seen.push(...[...text.matchAll(/#35;(\d+)/g)].map(([, t]) => Number(t)));
      if (omitted) expect(text).to.include(`${5000 - seen.length} more steps from ${seen.length} s on are left out`);
      since = omitted?.since;
    }
    expect(seen).to.deep.equal(events.map(({ t }) => t));
  });

  it("keeps hostile text as text for Perfetto", () => {
    const text = textOf(toChrome(hostile));
    expect(text).not.to.include("<");
    const names = JSON.parse(text).traceEvents.map(({ name, args }) => args?.name ?? name);
    expect(names).to.include.members([`${HOSTILE}@b`, `talker@${HOSTILE}`, `send ${HOSTILE}`]);
  });

  it("keeps hostile text as text in Mermaid", () => {
    const lines = toMermaid(hostile).text.trimEnd().split("\n").slice(1);
    const grammar = /^ {2}(participant p\d as|Note over p\d:|p\d-[)x]p\d:) ([^#;:%$<>"{}\\\p{Cc}]|#\d+;)+$/u;
    for (const line of lines) expect(line).to.match(grammar);
    const shown = lines[0].replace(/#(\d+);/g, (_, code) => String.fromCodePoint(code));
    expect(shown).to.equal(`  participant p1 as ${HOSTILE.replace("\n", "\\n").replace("\u001b", "\\u001b")}@b`);
  });

  it("keeps hostile text inside its quotes in Paje", () => {
    const lines = textOf(toPaje(hostile)).trimEnd().split("\n");
    const records = lines.slice(lines.lastIndexOf("%EndEventDef") + 1);
    for (const line of records) expect(line).to.match(/^\d+( [\w.]+| "[^"\p{Cc}]+")+$/u);
    expect(records.join()).to.include("</script>”q” 'a'\\nline; #35; %%");
  });
});
