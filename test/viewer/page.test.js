import { createHash } from "node:crypto";
import { expect } from "chai";
import { renderPage } from "#trace";
import { HOSTILE, STORY, arrive, end, log, runsIn, send, start, traceOf } from "./traces.js";

const dataOf = async (events) => runsIn(await renderPage([traceOf(events)]))[0];

describe("the viewer's page", () => {
  it("allows its own script and style, and nothing else", async () => {
    const html = await renderPage([traceOf(STORY)]);
    const hash = (pattern) => createHash("sha256").update(pattern.exec(html)[1]).digest("base64");
    expect(/Content-Security-Policy" content="(.*)"/.exec(html)[1].split("; ")).to.deep.equal([
      "default-src 'none'",
      `script-src 'sha256-${hash(/<script type="module">([^]*?)<\/script>/)}'`,
      `style-src 'sha256-${hash(/<style>([^]*?)<\/style>/)}'`,
      "base-uri 'none'",
      "form-action 'none'",
    ]);
  });

  it("carries the licence of each library, and no path of this machine", async () => {
    const html = await renderPage([traceOf(STORY)]);
    for (const name of ["d3-array", "d3-scale", "d3-selection", "d3-shape", "d3-zoom", "d3-interpolate"]) {
      expect(html).to.match(new RegExp(`${name} [\\d.]+ ISC\n\nCopyright`));
    }
    expect(html).not.to.include(process.cwd());
  });

  it("keeps the trace's text out of its markup", async () => {
    const html = await renderPage([traceOf([start(0, HOSTILE), log(1, HOSTILE, HOSTILE)], { name: HOSTILE })]);
    expect(html.match(/<\/script>/g)).to.have.length(2);
    expect(html).not.to.match(/<!--|<img/);
    const [{ name, lanes, marks }] = runsIn(html);
    expect([name, lanes[0].name, marks.text[1]]).to.deep.equal([HOSTILE, HOSTILE, HOSTILE]);
  });

  it("joins the ends of a message, and a call to its reply", async () => {
    const { messages } = await dataOf(STORY);
    expect(messages).to.deep.include({ from: [0, 1, 0], to: [1, 0, 2], sent: [1, 4, 6], until: [2, 5, 7] });
    expect(messages.partner).to.deep.equal([1, 0, null]);
  });

  it("draws a message to the process that got it, of several with one name", async () => {
    const events = [start(0, "a@h"), start(0, "a@h#2"), send(1, "a@h", "1", "a@h"), arrive(2, "a@h#2", "1")];
    expect((await dataOf(events)).messages.to).to.deep.equal([1]);
  });

  const lost = { t: 2, p: "a@h", e: "lost", peer: "b@h", reason: "silence" };
  for (const [when, events, fate] of [
    ["its receiver ends", [end(2, "b@h")], "lost"],
    ["its sender is killed", [end(2, "a@h", "killed")], "lost"],
    ["its connection is lost", [lost], "lost"],
    ["another connection is lost", [lost, arrive(3, "b@h", "1")], "arrived"],
    ["its sender returns", [end(2, "a@h")], "pending"],
    ["the run is stopped", [end(9, "a@h", "killed"), end(9, "b@h", "killed")], "pending"],
  ]) {
    it(`counts a message as ${fate} when ${when}`, async () => {
      const before = [start(0, "a@h"), start(0, "b@h"), send(1, "a@h", "1", "b@h"), start(9, "c@h")];
      expect((await dataOf([...before, ...events])).messages.fate).to.deep.equal([fate]);
    });
  }

  it("does not count as lost what went to a process outside the trace", async () => {
    const { messages, lanes } = await dataOf([start(0, "a@h"), send(1, "a@h", "1", "b@h"), lost, end(3, "a@h")]);
    expect(messages.fate).to.deep.equal(["untraced"]);
    expect(lanes[1]).to.deep.include({ name: "b@h", gaps: [] });
  });

  it("warns of a lost connection, unless the peer had returned", async () => {
    const kindAfter = async (how) => (await dataOf([start(0, "b@h"), end(1, "b@h", how), lost])).marks.kind.at(-1);
    expect([await kindAfter("done"), await kindAfter("killed")]).to.deep.equal(["closed", "lost"]);
  });

  it("lets a fault last until its own repair", async () => {
    const story = ["crash a", "pause b", "partition a b", "heal a c", "restart b", "restart a", "heal", "skew a"];
    const events = story.map((text, t) => ({
      t,
      e: "fault",
      kind: text.split(" ")[0],
      hosts: text.split(" ").slice(1),
      text,
    }));
    const { faults } = await dataOf([...events, start(9, "a@h")]);
    expect(faults.filter(({ isRepair }) => !isRepair).map(({ until }) => until)).to.deep.equal([5, 9, 6, 7]);
  });

  it("shortens a very long log line", async () => {
    const { marks } = await dataOf([log(0, "a@h", "x".repeat(1e6))]);
    expect(marks.text).to.deep.equal([`${"x".repeat(3999)}…`]);
  });

  it("leaves out states that took no time, but not handlers", async () => {
    const state = (t, name) => ({ t, p: "a@h", e: "state", state: name });
    const events = [start(0, "a@h"), state(0, "waiting"), state(1.5, "handling"), state(1.5, "running"), end(2, "a@h")];
    const { lanes, activities } = await dataOf(events);
    expect(lanes[0].doing.map((index) => activities[index].state)).to.deep.equal([
      "waiting",
      "handling",
      "running",
      "off",
    ]);
    expect(lanes[0].gaps).to.deep.equal([0, 1.5e9, 0, 0.5e9]);
  });

  it("refuses too many runs", async () => {
    const refusal = await renderPage(Array(5).fill(traceOf(STORY))).catch(({ message }) => message);
    expect(refusal).to.match(/5 runs.*at most 4/);
  });
});
