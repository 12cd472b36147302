import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { GrasError } from "gras-ts";
import { runProcess } from "gras-ts/real";
import { replay } from "gras-ts/testing";
import { useFolders } from "../cli/gras.js";

/**
 * Call it in a `describe`. It returns `record(app, options)`, which runs each role for real on a host of its name, and
 * resolves to `{ dir, logs, outcomes }`. A role named `server` is to call `listening(node)`, and the others then start
 * with its address as their argument.
 */
export function useRecordings() {
  const folderWith = useFolders();
  return async (app, options = {}) => {
    const [dir, logs] = [options.record ?? join(folderWith(), "recorded"), []];
    const settings = { record: dir, dataDir: folderWith(), log: (record) => logs.push(record), ...options };
    const start = (role, args) => runProcess(app[role], { host: role, role, args, ...settings });
    const port = new Promise((resolve) => (onPort = resolve));
    const server = app.server && start("server", []);
    const args = app.server ? [`127.0.0.1:${await Promise.race([port, server])}`] : [];
    const names = Object.keys(app);
    const settled = await Promise.allSettled(names.map((name) => (name === "server" ? server : start(name, args))));
    return { dir, logs, outcomes: Object.fromEntries(names.map((name, index) => [name, settled[index]])) };
  };
}

let onPort;

export async function listening(node) {
  onPort(await node.listen(0));
}

/** Each process has a clock of its own here, so only the order within one is certain. */
export function byProcess(logs) {
  const grouped = {};
  for (const record of logs) (grouped[`${record.role}@${record.host}`] ??= []).push(record);
  return grouped;
}

export async function expectSameReplay(app, { dir, logs, outcomes }) {
  expect(Object.values(outcomes).filter(({ status }) => status === "rejected")).to.deep.equal([]);
  const replayed = await replay(app, dir);
  expect(logs).not.to.have.length(0);
  expect(byProcess(replayed.logs)).to.deep.equal(byProcess(logs));
  expect(replayed.notes).to.deep.equal([]);
  return replayed;
}

export async function failureOf(promise, code) {
  const error = await promise.then(
    () => expect.fail(`it did not reject with ${code}`),
    (thrown) => thrown,
  );
  expect(error).to.be.instanceOf(GrasError);
  expect(error.code, error.message).to.equal(code);
  return error;
}

/** The text of the line that the first frame in a message names. */
export function lineNamedIn(message) {
  const [, file, line] = /^\s+at .*?(\/[^:]+):(\d+):\d+\)?$/m.exec(message.replaceAll("file://", "")) ?? [];
  return file && readFileSync(decodeURIComponent(file), "utf8").split("\n")[line - 1].trim();
}

export const filesIn = (dir) => readdirSync(dir).map((name) => join(dir, name));
