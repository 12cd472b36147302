// Records five Raft servers until their leader has sent this many rounds of heartbeats. It sends them as fast as it
// can: a replay does not wait, so what it costs depends on the events alone.
import { join } from "node:path";
import { register } from "tsx/esm/api";
import { PortTable, startProcess } from "#real";

register();
const { default: raft } = await import("../../examples/raft-kv/app.ts");

const [record, rounds] = [process.argv[2], Number(process.argv[3])];
const props = { heartbeatMs: "1", electionMs: "2000" };
const deployment = ["a", "b", "c", "d", "e"].map((host) => ({ host, role: "server", props }));
const ports = new PortTable();
let sent = 0;

function server(node, args) {
  const after = node.after.bind(node);
  node.after = (delay, callback) => {
    if (delay === 0.001) sent++;
    return after(delay, callback);
  };
  return raft.server(node, args);
}

setInterval(() => {
  if (sent < rounds) return;
  console.log(JSON.stringify({ sent }));
  process.exit();
}, 10);

for (const entry of deployment) {
  ports.hosts.add(entry.host);
  const directory = {
    lookup: async (address) => ports.lookup(address),
    register: async (port, actualPort) => ports.claim(entry, { host: entry.host, port }, actualPort),
  };
  void startProcess(server, { ...entry, deployment, directory, record, dataDir: join(record, "disks"), log: false });
}
