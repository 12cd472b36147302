import type { Node } from "gras-ts";
import { median } from "../median.js";
import { Ping, Pong, Tick } from "./protocol.js";

const MAX_PINGS = 2000;
const BURST = 500;
const BATCHES = 5;
const PATIENCE = "30s";

/** It answers on its own connection to the sender, as a program that passes a message on would. */
export async function answerPings(node: Node, port: number): Promise<never> {
  while (true) {
    const { from } = await node.receive(Ping);
    await node.send(`${from.host}:${port}`, Pong, undefined);
  }
}

/** The median of a few means: a program pays for the usual hiccups too, but one long stall should not count. */
export async function timePings(node: Node, to: string, seconds: number): Promise<number> {
  const means: number[] = [];
  while (means.length < BATCHES) {
    const start = node.now();
    let count = 0;
    do await roundTrip(node, to);
    while (++count < MAX_PINGS / BATCHES && node.now() - start < seconds / BATCHES);
    means.push((node.now() - start) / count);
  }
  return median(means);
}

export async function timeBurst(node: Node, to: string): Promise<number> {
  const start = node.now();
  await roundTrip(node, to);
  const middle = node.now();
  for (let count = 0; count < BURST; count++) await node.send(to, Tick, undefined);
  await roundTrip(node, to);
  return Math.max(0, node.now() - middle - (middle - start)) / BURST;
}

async function roundTrip(node: Node, to: string): Promise<void> {
  await node.send(to, Ping, undefined);
  await node.receive(Pong, { timeout: PATIENCE }).catch((cause: unknown) => {
    throw new Error(`${to} does not answer`, { cause });
  });
}
