// Prints the figures in docs/tracing.md: node test/viewer/measure.js PROCESSES MESSAGES [FOLDER]
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { message, t } from "gras-ts";
import { Simulation } from "gras-ts/sim";
import { ROOT } from "../cli/gras.js";
import { launch, settle } from "./browser.js";

const [processes, messages] = process.argv.slice(2, 4).map(Number);
const folder = process.argv[4] ?? mkdtempSync(join(tmpdir(), "gras-viewer-"));
const [trace, html] = ["ring.trace", "ring.html"].map((name) => join(folder, name));
const Note = message("note", t.int32);

async function member(node, [next]) {
  await node.listen(4000);
  const peer = await node.connect(`${next}:4000`);
  for (let round = 0; round < messages / processes; round++) {
    await node.send(peer, Note, round);
    await node.receive(Note);
    await node.compute(1e6 * node.random());
  }
}

async function secondsOf(work) {
  const start = performance.now();
  await work();
  return ((performance.now() - start) / 1000).toFixed(1);
}

/** Runs in the page. Turns the wheel once a frame, from the whole run to a 4,000th of it and back. */
async function framesOfZoom() {
  const { document, requestAnimationFrame, WheelEvent } = globalThis;
  const canvas = document.querySelector(".lanes canvas");
  const frames = [];
  for (let frame = 0; frame < 120; frame++) {
    const start = performance.now();
    const deltaY = frame < 60 ? -100 : 100;
    canvas.dispatchEvent(new WheelEvent("wheel", { deltaY, clientX: 800, clientY: 300, bubbles: true }));
    await new Promise(requestAnimationFrame);
    frames.push(performance.now() - start);
  }
  return frames.sort((a, b) => a - b).map(Math.round);
}

const sim = new Simulation({ trace });
const entry = (_, n) => ({ host: `h${n}`, role: "member", args: [`h${(n + 1) % processes}`] });
sim.deploy({ member }, Array.from({ length: processes }, entry));
await sim.run();

const writing = await secondsOf(() =>
  execFileSync(process.execPath, [join(ROOT, "packages/cli/bin/gras.js"), "view", trace]),
);
const browser = await launch();
const page = await browser.newPage({ viewport: { width: 1400, height: 820 } });
const opening = await secondsOf(async () => {
  await page.goto(pathToFileURL(html).href);
  await page.waitForSelector(".row");
  await settle(page);
});
const frames = await page.evaluate(framesOfZoom);
await browser.close();

console.log(`gras view ${writing} s, page ${(statSync(html).size / 1e6).toFixed(1)} MB, opens in ${opening} s`);
console.log(`a frame of zooming: median ${frames[60]} ms, 95th percentile ${frames[114]} ms`);
if (!process.argv[4]) rmSync(folder, { recursive: true });
