// The program that `gras run` starts for each entry of the deployment. Its one argument is the launcher's pid.
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { findRole, formatAddress, GrasError, messageOf, type Role, runWithCleanups } from "#core";
import { routeGlobalFetch, startProcess } from "#real";
import { Pipe } from "#trace/writer";
import { APP_FAILED, BAD_INPUT, DONE, explain, Failure, onStrayFailure } from "../failure.js";
import { captureLines } from "../lines.js";
import { loadApp } from "../loader.js";
import { STDERR, STDOUT, writeAll } from "../stdio.js";
import { machineTime, RECORD_MARK, TRACE_PIPE, type Order } from "./protocol.js";
import { LauncherChannel } from "./launcher-channel.js";

type Assignment = Extract<Order, { kind: "load" }>;

const launcher = new LauncherChannel();

function fail(exitCode: number, message: string, thrown?: unknown): void {
  const lostPeer = thrown instanceof GrasError && thrown.code === "CONNECTION_LOST";
  void launcher.report({ kind: "failed", at: machineTime(), exitCode, message, lostPeer });
}

async function loadRole({ plan, entry, place }: Assignment): Promise<Role> {
  const app = await loadApp(plan.app);
  try {
    return findRole(app, entry.role);
  } catch (error) {
    throw new Failure(BAD_INPUT, place + messageOf(error));
  }
}

/** Reports how the role ended before its connections close, and so before any peer can fail as a result. */
function reporting(role: Role): Role {
  return async (node, args) => {
    try {
      await runWithCleanups(role, node, args);
    } catch (error) {
      fail(APP_FAILED, explain(error), error);
      throw error;
    }
    void launcher.report({ kind: "returned", at: machineTime() });
  };
}

async function runAssignment(assignment: Assignment): Promise<void> {
  const role = reporting(await loadRole(assignment));
  void launcher.report({ kind: "loaded" });
  const { epoch } = await launcher.next("start");
  const { deployment, seed, secret, limits, logLevel, dataDir } = assignment.plan;
  const { host, role: name, args, props } = assignment.entry;
  await startProcess(role, {
    ...{ host, role: name, args, props, ordinal: assignment.ordinal },
    ...{ deployment, seed, secret, limits, logLevel, dataDir, epoch },
    tracePipe: assignment.traced ? new Pipe(TRACE_PIPE) : undefined,
    onStart: (finish) => (launcher.finishLastMessages = finish),
    directory: launcher.directoryFor(host),
    globalFetch: "all",
    onHttpPort: (port, actualPort) =>
      writeAll(STDERR, `http://${formatAddress(host, port)} is at http://127.0.0.1:${actualPort}\n`),
    writeLog: (line) => writeAll(STDOUT, `${RECORD_MARK}${line.trimEnd()}\n`),
  });
  // Node reports a rejection that nobody handled only after this turn of the event loop.
  await setImmediate();
}

new Worker(new URL("watchdog.js", import.meta.url), { workerData: Number(process.argv[2]), execArgv: [] }).unref();
// A terminal sends Ctrl-C to the launcher too, which then stops every child.
process.on("SIGINT", () => undefined);
onStrayFailure((message, thrown) => fail(APP_FAILED, message, thrown));
routeGlobalFetch();
captureLines(process.stdout, (line) => writeAll(STDOUT, `${line}\n`));
captureLines(process.stderr, (line) => writeAll(STDERR, `${line}\n`));

try {
  await runAssignment(await launcher.next("load"));
  process.exit(DONE);
} catch (error) {
  if (error instanceof Failure) fail(error.exitCode, error.message);
  else fail(APP_FAILED, explain(error), error);
}
