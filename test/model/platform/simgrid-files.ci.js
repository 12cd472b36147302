import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect } from "chai";
import { loadDeployment, loadPlatform } from "#model";
import { expectFault } from "./faults.js";

const folder = resolve(import.meta.dirname, "../../../../shared/simgrid");

const REFUSED = new Map([
  ["current/wifi.xml", "Wifi routing"],
  ["current/wifi_energy.xml", "Wifi routing"],
  ["current/wifi_ns3.xml", "ns-3"],
]);

describe("SimGrid's own files", () => {
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".xml"));

  it("include each one that is expected to be refused", () => {
    expect(names).to.include.members([...REFUSED.keys()]);
  });

  for (const name of names) {
    const file = join(folder, name);
    const text = readFileSync(file, "utf8").replace(/<!--.*?-->/gs, "");
    const processes = text.match(/<(process|actor)\s/g)?.length;
    if (REFUSED.has(name)) {
      it(`${name} is refused for ${REFUSED.get(name)}`, () =>
        expectFault(() => loadPlatform(file), "UNSUPPORTED", `${file}:`, REFUSED.get(name)));
    } else if (processes) {
      it(`${name} loads as a deployment`, async () => {
        expect(await loadDeployment(file)).to.have.length(processes);
      });
    } else {
      it(`${name} loads`, async () => {
        const hosts = [...(await loadPlatform(file)).hostNames()];
        const declared = [...text.matchAll(/<(?:host|peer)\s[^>]*?\bid="([^"]*)"/g)].map(([, id]) => id);
        expect(hosts).to.include.members(declared).and.not.be.empty;
      });
    }
  }
});
