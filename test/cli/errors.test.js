import { expect } from "chai";
import { expectFailure, gras, start, useDeployments, useFolders } from "./gras.js";

describe("errors and exit codes", () => {
  const deploy = useDeployments();
  const folderWith = useFolders();

  for (const [args, pattern] of [
    [["simulate"], /unknown command 'simulate'/],
    [["sim"], /missing required argument 'app'/],
    [["run", "examples/ping", "--sed", "1"], /unknown option '--sed'/],
    [["sim", "examples/ping", "--seed", "1.5"], /--seed.*whole number/],
    [["sim", "examples/ping", "--log-level", "loud"], /--log-level.*Allowed choices/],
    [["sim", "examples/ping", "--cfg", "CM02"], /--cfg.*NAME:VALUE/],
    [["sim", "examples/ping", "--cfg", "network/modle:CM02"], /network\/modle/],
    [["sim", "examples/ping", "--until", "soon"], /--until: 'soon' is not a duration/],
    [["sim", "examples/ping", "--platform", "absent.xml"], /absent\.xml/],
    [["run", "examples/ping", "--limit", "speed:3"], /unknown limit "speed"/],
    [["run", "examples/ping", "--max-processes", "1"], /2 entries.*--max-processes/],
    [["node", "examples/ping", "sever"], /unknown role "sever".*server, client/],
    [["sim", "docs"], /docs: this folder has no app\.ts/],
    [["sim", "package.json"], /package\.json: an application is a \.ts or \.js file/],
    [["sim", "test/cli/fixtures/roles.ts"], /no deployment.*--deployment/],
  ]) {
    it(`gras ${args.join(" ")} is exit 2`, async () => expectFailure(await gras(...args), 2, pattern));
  }

  it("says where an example is, to a project that lacks it", async () => {
    const cwd = folderWith();
    const sim = (app) => start(["sim", app], { cwd }).ended;
    const missing = await sim("examples/ping");
    expectFailure(missing, 2, /examples\/ping: no such file or folder\. The example of gras-ts is at /);
    expect(await sim(/ is at (.*)/.exec(missing.stderr)[1])).to.include({ code: 0 });
    for (const app of ["examples/absent", "docs"]) expectFailure(await sim(app), 2, /no such file or folder\n$/);
  });

  it("a deadlock is exit 1, with who waits for what", async () => {
    expectFailure(await gras("sim", ...deploy({ role: "starve" })), 1, /Deadlock[^]*starve@alpha.*receive\("count"\)/);
  });
});
