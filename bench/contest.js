import { execFile } from "node:child_process";
import { promisify } from "node:util";

const LIMIT_MS = 10 * 60_000;

/** Runs a program that prints one line of JSON last. Resolves to that, with `lifetime`: the seconds that it lived. */
export async function measure(command, args) {
  const start = performance.now();
  const { stdout } = await promisify(execFile)(command, args, { timeout: LIMIT_MS });
  return { ...JSON.parse(stdout.trimEnd().split("\n").at(-1)), lifetime: (performance.now() - start) / 1000 };
}

/**
 * Runs each entrant once in every round, so that a noisy minute falls on all alike. An entrant is a function that
 * resolves to named numbers, or undefined if it is missing. Resolves to the medians, by entrant.
 */
export async function contest(entrants, rounds) {
  const present = Object.entries(entrants).filter(([, run]) => run);
  const samples = new Map(present.map(([name]) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, run] of round % 2 === 0 ? present : present.toReversed()) samples.get(name).push(await run());
  }
  return Object.fromEntries(Array.from(samples, ([name, results]) => [name, medians(results)]));
}

export function medians(results) {
  return Object.fromEntries(Object.keys(results[0]).map((key) => [key, median(results.map((result) => result[key]))]));
}

export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
