import { fork } from "node:child_process";
import { once } from "node:events";
import { BAD_INPUT, Failure } from "../failure.js";
import type { RolesReport } from "./protocol.js";

/** The names of an application's roles. Another process loads it, so that none of its code runs in the launcher. */
export async function listRoles(app: string): Promise<readonly string[]> {
  const child = fork(new URL("roles-entry.js", import.meta.url), [app], {
    stdio: ["ignore", "ignore", "ignore", "ipc"],
  });
  let report = { failure: `cannot load ${app}: it ended its process while it was loading` } as RolesReport;
  child.once("message", (message: RolesReport) => {
    report = message;
    child.kill("SIGKILL");
  });
  await once(child, "close");
  if ("failure" in report) throw new Failure(BAD_INPUT, report.failure);
  return report.roles;
}
