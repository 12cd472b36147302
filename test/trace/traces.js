import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { message, t } from "gras-ts";
import { Simulation } from "gras-ts/sim";
import { readTraces } from "#trace";
import { ROOT, useFolders } from "../cli/gras.js";

export const APP = join(ROOT, "test/trace/fixtures/app.js");
export const VERSION_1 = join(ROOT, "test/trace/fixtures/version-1.trace");
export const HOSTILE = `</script>"q" 'a'\nline; #35; %% %{x}% $$y$$ <br> \\ \u001b[31m, é😀`;

/** Call it in a `describe`. It returns a function that names a new file, and writes it if given its text. */
export function useFiles() {
  const folderWith = useFolders();
  return (text) => join(folderWith(text === undefined ? {} : { "a.trace": text }), "a.trace");
}

export async function readOne(...files) {
  const traces = await readTraces(files);
  expect(traces).to.have.length(1);
  return traces[0];
}

export const linesOf = (file) => readFileSync(file, "utf8").split("\n").slice(0, -1);
export const only = ({ events }, kind) => events.filter(({ e }) => e === kind);

/** The text of one real process's file. */
export function partText(epoch, events) {
  const header = { format: "gras-trace", version: 1, mode: "real", epoch };
  return [header, ...events, { e: "close" }].map((line) => `${JSON.stringify(line)}\n`).join("");
}

/** Checks that each arrival follows its own send, at the process that it named. Returns how many there were. */
export function expectPaired({ events }) {
  const sends = new Map();
  let arrivals = 0;
  for (const event of events) {
    if (event.e === "send") {
      expect(sends.has(event.id), `${event.id} is sent twice`).to.equal(false);
      sends.set(event.id, event);
    } else if (event.e === "arrive") {
      arrivals++;
      expect(sends.get(event.id)?.t, `the send of ${event.id}`).to.be.at.most(event.t);
      expect(event.p.replace(/#\d+$/, "")).to.equal(sends.get(event.id).to);
    }
  }
  return arrivals;
}

/** Two messages, of which the second never arrives, with hostile text in every place that takes text. */
export async function hostileTrace(file) {
  const Text = message(HOSTILE, t.string);
  const sim = new Simulation({ trace: file });
  async function listener(node) {
    await node.listen(1);
    await node.receive(Text);
    node.log.info({ [HOSTILE]: 1 }, HOSTILE);
    node.log.info("");
    await node.sleep(3);
  }
  async function talker(node) {
    const peer = await node.connect("b:1");
    await node.send(peer, Text, HOSTILE);
    await node.sleep(2);
    await node.send(peer, Text, "");
  }
  sim.spawn("b", listener, { role: HOSTILE });
  sim.spawn(HOSTILE, talker);
  sim.at(1, () => sim.hold(HOSTILE, "b"));
  await sim.run({ until: 3 });
  return readOne(file);
}
