// A thread of each child. It ends an orphan even when the role is in a loop and never sees the channel close.
import { workerData } from "node:worker_threads";

const POLL_MS = 200;

const launcherPid = workerData as number;

setInterval(() => {
  if (process.ppid !== launcherPid) process.kill(process.pid, "SIGKILL");
}, POLL_MS);
