import { execFileSync, spawnSync } from "node:child_process";

const run = (command, ...args) => execFileSync(command, args, { stdio: "pipe" });

/**
 * Call it in a `describe`. Each test gets two network namespaces, joined to each other and to nothing else.
 * It needs root, iproute2 and nftables.
 */
export function useNamespaces() {
  const near = { namespace: `gras-${process.pid}-near`, ip: "10.0.0.1" };
  const far = { namespace: `gras-${process.pid}-far`, ip: "10.0.0.2" };
  const inEach = (line) => {
    for (const { namespace } of [near, far]) run("ip", "netns", "exec", namespace, ...line.split(" "));
  };

  beforeEach(() => {
    for (const { namespace } of [near, far]) run("ip", "netns", "add", namespace);
    run("ip", "-n", near.namespace, ..."link add name wire type veth peer name wire netns".split(" "), far.namespace);
    for (const { namespace, ip } of [near, far])
      run("ip", "-n", namespace, "address", "add", `${ip}/24`, "dev", "wire");
    inEach("ip link set dev wire up");
    inEach("nft add table inet fault");
    // Dropped on arrival, a packet is lost without its sender's kernel knowing.
    inEach("nft add chain inet fault arrivals { type filter hook input priority 0 ; }");
  });
  afterEach(() => {
    for (const { namespace } of [near, far]) spawnSync("ip", ["netns", "delete", namespace]);
  });

  return {
    near: { namespace: near.namespace },
    far: { ...far, bind: far.ip, insecure: true },
    partition: () => inEach("nft add rule inet fault arrivals meta l4proto tcp drop"),
    repair: () => inEach("nft flush chain inet fault arrivals"),
    throttle: (rate) => inEach(`tc qdisc add dev wire root tbf rate ${rate} burst 16kb latency 100ms`),
  };
}
