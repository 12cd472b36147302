import { defineApp, message, t } from "gras-ts";
import { at, WORKLOADS } from "./workloads.js";

const Ready = message("ready", t.void);
const End = message("end", t.void);
/** Lets the followers reach their first wait, and the links go idle. */
const PAUSE = "100ms";

export default defineApp({
  /** Logs the seconds of each round, from a barrier to the leader's last message, on the leader's clock. */
  async leader(node, [name, rounds]) {
    const { hosts, lead } = WORKLOADS[name];
    const followers = hosts.slice(1);
    await node.listen(4000);
    for (let round = 0; round < Number(rounds); round++) {
      await node.waitAll(followers.map((host) => node.receive(Ready, { from: host })));
      await node.sleep(PAUSE);
      const start = node.now();
      await lead(node, hosts);
      node.log.info({ seconds: node.now() - start });
    }
    for (const host of followers) await node.send(at(host), End, undefined);
  },

  async follower(node, [name, rounds]) {
    const { hosts, follow } = WORKLOADS[name];
    await node.listen(4000);
    for (let round = 0; round < Number(rounds); round++) {
      await node.send(at(hosts[0]), Ready, undefined);
      await follow(node, hosts);
    }
    await node.receive(End);
  },
});

export function deploymentOf(name, rounds) {
  const args = [name, String(rounds)];
  return WORKLOADS[name].hosts.map((host, index) => ({ host, role: index ? "follower" : "leader", args, props: {} }));
}
