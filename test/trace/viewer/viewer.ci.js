import { expect } from "chai";
import { simulateGraph } from "gras-ts/graph";
import { readOne, useFiles } from "../traces.js";
import { settle, usePages } from "./browser.js";
import { HOSTILE, LOADS, NOT_LINEARIZABLE, STORY, arrive, log, ring, send, start, traceOf } from "./traces.js";

const WHOLE = "0.0 s to 10.0 s";

async function textsOf(page, selector) {
  await settle(page);
  return page.locator(selector).allTextContents();
}

const textOf = async (page, selector) => (await textsOf(page, selector))[0];

async function detailsOf(page) {
  const [names, values] = [await textsOf(page, ".details dt"), await textsOf(page, ".details dd")];
  return { title: await textOf(page, ".details h2"), ...Object.fromEntries(names.map((name, i) => [name, values[i]])) };
}

async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
  await settle(page);
}

/** Where a time and a row of STORY are when all of it shows: names take 160 pixels, and a lane 120. */
async function placeOf(page, t, row, strip = ".lanes") {
  const { x, y, width } = await page.locator(`${strip} canvas`).boundingBox();
  return [x + 160 + ((t + 0.2) / 10.4) * (width - 160), y + (row + 0.5) * (strip === ".lanes" ? 120 : 20)];
}

function colourAt(page, [x, y]) {
  return page.locator(".lanes canvas").evaluate(
    (canvas, [x, y]) => {
      const { left, top } = canvas.getBoundingClientRect();
      const [red, green, blue] = canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data;
      return `#${((red << 16) | (green << 8) | blue).toString(16).padStart(6, "0")}`;
    },
    [x, y],
  );
}

describe("the viewer in Chromium", () => {
  const open = usePages();
  const fileWith = useFiles();

  it("shows a simulated graph as a Gantt chart", async () => {
    const trace = fileWith();
    const tasks = [
      { id: "1", name: "blur", flops: 6e9, host: "a" },
      { id: "2", name: "<b>crop</b>", flops: 4e9, host: "a" },
    ];
    await simulateGraph({ tasks }, { trace });
    const page = await open([await readOne(trace)]);
    expect(await textOf(page, ".counts")).to.match(/^2 tasks on 1 host · 0 transfers/);
    expect((await textsOf(page, "footer span")).slice(0, 3)).to.deep.equal(["blur", "<b>crop</b>", "critical path"]);
    const colours = [];
    for (const [t, row] of [
      [9, 0],
      [7, 1],
      [8.7, 1],
    ])
      colours.push(await colourAt(page, await placeOf(page, t, row)));
    expect(colours).to.deep.equal(["#d9c2f5", "#a9d3f7", "#fafbfc"]);
    await page.mouse.click(...(await placeOf(page, 5, 0)));
    expect(await detailsOf(page)).to.include({ title: "Task: blur 1", host: "a", critical: "yes" });
  });

  it("sums up the run, and lists its events", async () => {
    const page = await open([traceOf(STORY)]);
    expect(await textOf(page, ".counts")).to.equal("3 processes · 3 messages · 1 lost · 1 fault · 10 s");
    expect(await textsOf(page, ".row .what")).to.include.members([
      "add call → server@b: { a: 1, b: 2 }",
      'Got 3 {"sum":3}',
      "copy → backup@c (lost)",
      "crash c",
    ]);
    expect(await page.isVisible(".cut")).to.equal(false);
    expect(await page.isVisible(".failure")).to.equal(false);
  });

  it("says why a run failed, and goes there", async () => {
    const failure = { t: 10, e: "failure", code: "DEADLOCK", text: HOSTILE };
    const thrown = { t: 1, p: "a@h", e: "end", how: "failed", error: "boom" };
    const page = await open([traceOf([...STORY, failure]), traceOf([start(0, "a@h"), thrown], { mode: "real" })]);
    expect(await textsOf(page, ".failure:visible p")).to.deep.equal([HOSTILE, "a@h failed: boom"]);
    await page.getByRole("button", { name: "Go there" }).first().click();
    expect(await detailsOf(page)).to.include({ title: "Run failed: DEADLOCK", at: "10.000000 s" });
  });

  it("tints only the lane of a process that is paused alone", async () => {
    const pause = { t: 5, e: "fault", kind: "pause", hosts: ["h"], process: "b@h", text: "pause b@h" };
    const page = await open([traceOf([start(0, "a@h"), start(0, "b@h"), pause, start(10, "c@i")])]);
    const colour = async (t, row) => colourAt(page, await placeOf(page, t, row));
    expect(await colour(7.5, 0)).to.equal(await colour(2.5, 0));
    expect(await colour(7.5, 1)).not.to.equal(await colour(2.5, 1));
  });

  it("shows the details of an arrow, a state, a fault, a process and a load on a click", async () => {
    const page = await open([traceOf(STORY, { loads: LOADS })]);
    const click = async (...place) => {
      await page.mouse.click(...(await placeOf(page, ...place)));
      return detailsOf(page);
    };
    expect(await click(1.5, 0.5)).to.include({ title: "Message: add call", to: "server@b", "round trip": "4 s" });
    expect(await textsOf(page, "[aria-selected=true] .what")).to.deep.equal(["add call → server@b: { a: 1, b: 2 }"]);
    expect(await click(3, 1)).to.include({ title: "State: computing", process: "server@b", for: "2 s" });
    expect(await click(7, 2 - 13 / 120)).to.include({ title: "Fault: crash", hosts: "c" });
    expect(await click(-0.5, 1)).to.include({ title: "server@b", received: "1 message", waiting: "6 s" });
    expect(await click(3, 0, ".loads")).to.include({ title: "Load of cpu b", mean: "20%", peak: "100%" });
    await press(page, "l");
    expect(await page.isVisible(".loads")).to.equal(false);
  });

  it("zooms with the wheel around the pointer, and pans with a drag", async () => {
    const page = await open([traceOf(STORY)]);
    const [x, y] = await placeOf(page, 5, 0.5);
    await page.mouse.move(x, y);
    await page.mouse.wheel(0, -500);
    await page.locator(".window", { hasText: /^2\.[34]\d s to 7\.[56]\d s$/ }).waitFor();
    await page.mouse.down();
    await page.mouse.move(0, y, { steps: 4 });
    await page.mouse.up();
    expect(await textOf(page, ".window")).to.equal("5.00 s to 10.00 s");
  });

  it("works from the keyboard", async () => {
    const page = await open([traceOf(STORY)]);
    await press(page, "+");
    expect(await textOf(page, ".window")).to.equal("2.40 s to 7.60 s");
    await press(page, "ArrowRight");
    expect(await textOf(page, ".window")).to.equal("3.05 s to 8.25 s");
    await press(page, "j");
    expect(await detailsOf(page)).to.include({ title: "Message: add reply", payload: "3" });
    await press(page, "r", "z");
    expect(await textOf(page, ".window")).to.equal("0.50 s to 2.50 s");
    await press(page, "ArrowDown", "]");
    expect(await detailsOf(page)).to.include({ title: "State: running", process: "server@b" });
    await press(page, "End", "k");
    expect(await detailsOf(page)).to.include({ title: "Event: done", process: "client@a" });
    await press(page, "Escape", "0");
    expect([await detailsOf(page), await textOf(page, ".window")]).to.deep.equal([{ title: undefined }, WHOLE]);
    await press(page, "?");
    expect(await page.locator("dialog").innerText()).to.include("Zoom to the selection");
    await press(page, "Escape");
    expect(await page.isVisible("dialog")).to.equal(false);
  });

  it("reaches the timeline and the log with Tab, and shows where the focus is", async () => {
    const page = await open([traceOf(STORY, { loads: LOADS })]);
    const reached = [];
    for (let tab = 0; tab < 13; tab++) {
      await press(page, "Tab");
      reached.push(await page.locator(":focus-visible").getAttribute("role"));
    }
    expect(reached).to.include.members(["application", "listbox"]);
  });

  it("filters by process and by type", async () => {
    const page = await open([traceOf(STORY)]);
    await press(page, "/", ..."BACKUP", "Enter");
    expect(await textsOf(page, ".row .what")).to.deep.equal(["starts", "copy → backup@c (lost)", "crash c", "killed"]);
    await page.getByRole("button", { name: "copy" }).click();
    expect(await textsOf(page, ".row .what")).to.deep.equal(["starts", "crash c", "killed"]);
    await page.fill("#processes", "nobody");
    await press(page, "Enter", "ArrowDown", "]");
    expect(await textsOf(page, ".row .what")).to.deep.equal(["crash c"]);
  });

  it("follows the system's theme, and switches it", async () => {
    const page = await open([traceOf(STORY)], { colorScheme: "dark" });
    const computing = await placeOf(page, 3.5, 1);
    expect(await colourAt(page, computing)).to.equal("#23704d");
    await press(page, "t");
    expect(await colourAt(page, computing)).to.equal("#8fd6ae");
  });

  it("shows two runs side by side, on one axis if asked", async () => {
    const slower = STORY.map((event) => ({ ...event, t: event.t * 2 }));
    const page = await open([traceOf(STORY), traceOf(slower, { mode: "real", complete: false })]);
    const [left, right] = await Promise.all((await page.locator(".pane").all()).map((pane) => pane.boundingBox()));
    expect([right.x, right.y]).to.deep.equal([left.x + left.width, left.y]);
    expect(await textsOf(page, ".badge:visible")).to.have.length(3);
    expect(await textOf(page, ".pane:last-child .cut:visible")).to.match(/^Cut short/);
    await press(page, "o", "+");
    expect(await textsOf(page, ".window")).to.deep.equal([WHOLE, "4.8 s to 15.2 s"]);
    await page.getByLabel("Same time axis").check();
    await press(page, "+", "+");
    expect(await textsOf(page, ".window")).to.deep.equal(["7.40 s to 10.00 s", "7.40 s to 12.60 s"]);
  });

  it("keeps names, logs and payloads as text", async () => {
    const events = [
      start(0, HOSTILE),
      send(1, HOSTILE, "1", HOSTILE, { type: HOSTILE, preview: HOSTILE }),
      arrive(2, HOSTILE, "1"),
      log(3, HOSTILE, HOSTILE),
      { t: 4, e: "fault", kind: HOSTILE, hosts: [HOSTILE], text: HOSTILE },
    ];
    const page = await open([traceOf(events, { name: HOSTILE })]);
    await press(page, "j", "j");
    expect(await detailsOf(page)).to.include({ from: HOSTILE, payload: HOSTILE });
    await press(page, "j");
    expect(await detailsOf(page)).to.include({ text: HOSTILE });
    for (const place of ["h1", "#types button", "[aria-selected=true] .what"]) {
      expect(await textOf(page, place)).to.equal(HOSTILE.replace("\n", "␊"));
    }
    expect([await page.locator("img").count(), await page.locator("script").count()]).to.deep.equal([0, 1]);
    expect(await page.evaluate(() => globalThis.broken)).to.equal(undefined);
  });

  it("opens a trace with no events, and one of a single instant", async () => {
    const page = await open([traceOf([], { complete: false }), traceOf([start(0, "a@h")])]);
    await press(page, "j", "]", "z", "+", "ArrowDown", "o", "j", "z", "]");
    expect(await textsOf(page, ".counts")).to.deep.equal([
      "0 processes · 0 messages · 0 s",
      "1 process · 0 messages · 0 s",
    ]);
    expect(await textsOf(page, ".details h2")).to.deep.equal(["State: running"]);
  });

  it("keeps the log in step in 200,000 messages, and draws them all when zoomed in", async () => {
    const page = await open([traceOf(ring(8, 200_000))]);
    expect(await textOf(page, ".note:visible")).to.match(/^\d{3} of 200,000 arrows drawn/);
    await press(page, ..."++++++++++");
    expect(await page.isVisible(".note")).to.equal(false);
    const times = await textsOf(page, ".row .time");
    expect(times).to.have.length.below(20);
    expect(times[0]).to.equal("99.899000");
    await press(page, "End");
    expect(await textOf(page, "[aria-selected=true] .what")).to.equal("note → node@h0: 199999");
  });

  it("marks the operations that are not linearizable, and goes through them", async () => {
    const plain = await open([traceOf(STORY)]);
    await press(plain, "f");
    expect([await plain.isVisible(".operations"), await textOf(plain, ".window")]).to.deep.equal([false, WHOLE]);

    const page = await open([traceOf([...STORY, NOT_LINEARIZABLE])]);
    const colour = async (t) => colourAt(page, await placeOf(page, t, 1));
    expect(await colour(8.5)).not.to.equal(await colour(9.5));
    await page.mouse.click(...(await placeOf(page, 8.5, 1)));
    const stuck = { title: "Operation that cannot be ordered", process: "server@b", but: "the model gives 3" };
    expect(await detailsOf(page)).to.include({ ...stuck, output: "0", ended: "9.000000 s, after 1 s" });
    await press(page, "Escape", "+", "+", "f");
    expect([(await detailsOf(page)).title, await textOf(page, ".window")]).to.deep.equal([stuck.title, WHOLE]);
    await press(page, "s", "f");
    expect(await detailsOf(page)).to.include({ client: "ann", effect: "leaves 3", ended: "5.000000 s, after 4 s" });
    await press(page, "j");
    expect(await detailsOf(page)).to.include({ title: "Message: add call" });
    await page.getByRole("button", { name: "b sum() → 0" }).click();
    expect(await detailsOf(page)).to.include({ ...stuck, started: "8.000000 s" });
  });

  it("keeps an operation's words as text", async () => {
    const words = { p: HOSTILE, client: HOSTILE, input: HOSTILE, note: HOSTILE };
    const page = await open([
      traceOf([...STORY, { ...NOT_LINEARIZABLE, operations: [{ ...words, start: 1, stuck: true }] }]),
    ]);
    await press(page, "f");
    expect(await detailsOf(page)).to.include({ process: HOSTILE, input: HOSTILE, but: HOSTILE, ended: "never" });
    expect([await page.locator("img").count(), await page.locator("script").count()]).to.deep.equal([0, 1]);
  });

  it("slants an arrow that takes no time, when events are spaced by order", async () => {
    const events = [start(0, "a@h"), start(0, "b@h"), send(5, "a@h", "1", "b@h"), arrive(5, "b@h", "1")];
    const page = await open([traceOf([...events, log(10, "a@h", "last")])]);
    await page.getByLabel("By order").check();
    await settle(page);
    // The places run from 0 to 9, and the message from 4 to 6.
    const click = async (place, row) => {
      await page.mouse.click(...(await placeOf(page, (place * 10) / 9, row)));
      return detailsOf(page);
    };
    const arrow = { title: "Message: note", sent: "5.000000 s", arrived: "5.000000 s, after 0 s" };
    expect(await click(4.5, 0.2875)).to.include(arrow);
    expect(await click(5.5, 0.7125)).to.include(arrow);
    expect(await click(4.5, 0.7125)).to.deep.equal({ title: undefined });
  });

  it("says the same of everything in either spacing, and keeps the selection", async () => {
    const page = await open([traceOf([...STORY, NOT_LINEARIZABLE], { loads: LOADS })]);
    const said = async () => [await detailsOf(page), await textsOf(page, "[aria-selected=true]")];
    const compare = async () => {
      const before = await said();
      expect(before[0].title).to.be.a("string");
      await press(page, "s");
      expect(await said()).to.deep.equal(before);
    };
    await page.mouse.click(...(await placeOf(page, 3, 0, ".loads")));
    await compare();
    for (const key of ["ArrowDown", "ArrowDown", "]", "]", "]", "Home", ..."j".repeat(15)]) {
      await press(page, key);
      await compare();
    }
    expect(await detailsOf(page)).to.include({ title: "Run failed: NOT_LINEARIZABLE" });
  });

  it("keeps the time in view when the spacing is switched, in each of two linked runs", async () => {
    const page = await open([traceOf(ring(4, 1000)), traceOf(ring(4, 2000))]);
    await page.getByLabel("Same time axis").check();
    await press(page, "+", "+", "+");
    const windows = await textsOf(page, ".window");
    expect(windows).to.deep.equal(["0.870 s to 1.000 s", "0.870 s to 1.130 s"]);
    await press(page, "o", "s");
    expect((await textsOf(page, ".window"))[1]).to.equal(windows[1]);
    await press(page, "ArrowLeft", "ArrowLeft", "ArrowLeft", "ArrowLeft", "ArrowLeft", "ArrowLeft");
    const moved = await textsOf(page, ".window");
    expect(moved[0]).to.equal(moved[1]).and.not.equal(windows[1]);
    await press(page, "s");
    expect(await textsOf(page, ".window")).to.deep.equal(moved);
  });

  it("spaces by order a trace that is empty, of one instant, or cut short before its failure", async () => {
    const failure = { t: 99, e: "failure", code: "RUN_LIMIT", text: "Still running" };
    const page = await open([
      traceOf([]),
      traceOf([start(0, "a@h")]),
      traceOf([...STORY, failure], { complete: false }),
    ]);
    await press(page, "s", "j", "z", "o", "j", "z", "o", "End");
    expect(await textsOf(page, ".details h2")).to.deep.equal(["Event: start", "Run failed: RUN_LIMIT"]);
    expect(await textsOf(page, "[aria-selected=true] .time")).to.deep.equal(["0.000000", "99.000000"]);
  });

  it("reaches the last of 1,000 lanes", async () => {
    const page = await open([traceOf(ring(1000, 1000))]);
    await press(page, "End");
    const { x, y, height } = await page.locator(".lanes").boundingBox();
    await page.mouse.click(x + 40, y + height - 10);
    expect(await detailsOf(page)).to.include({ title: "node@h999", sent: "1 message" });
  });
});
