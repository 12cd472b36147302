import { message, type Node, t } from "gras-ts";
import { joinWorld } from "gras-ts/mpi";
import { runProcess } from "gras-ts/real";

const Note = message("note", t.string);

export async function passingOn(node: Node, signal?: AbortSignal, amount?: number, text?: string): Promise<void> {
  await node.sleep(1, { signal, timeout: amount, label: text });
  await node.send("alpha:4000", Note, "", { simulatedBytes: amount });
  await node.receive(Note, { from: text });
  await node.serve({ duration: amount, concurrency: amount });
  await node.disk.readFile("a", { signal });
  await (await joinWorld(node)).recv(0, t.int32, { tag: amount, signal });
  await runProcess(() => undefined, { signal });
}
