import { expect } from "chai";
import { PASS } from "gras-ts";
import { BRIEF, Double, Marker, Num, Text, fails, onBothBackends, range, rejection, sender, take } from "./harness.js";

onBothBackends("callbacks", ({ run, solo }) => {
  /** Runs `role` once these numbers are in its inbox. */
  const withInbox = (numbers, role) =>
    run({
      async server(node) {
        await node.receive(Marker);
        await role(node);
      },
      client: sender(...numbers),
    });

  describe("on and handle", () => {
    it("run one callback for each handle, and none outside it", () =>
      withInbox([1, 2], async (node) => {
        const seen = [];
        node.on(Num, (number, from) => void seen.push(`${number} from ${from.host}`));
        await node.sleep(BRIEF);
        await node.compute(1000);
        await fails(node.receive(Text, { timeout: BRIEF }), "TIMEOUT");
        expect(seen).to.deep.equal([]);
        expect(await node.handle()).to.equal(true);
        expect(seen).to.deep.equal(["1 from client"]);
        expect(await node.handle()).to.equal(true);
        expect(seen).to.deep.equal(["1 from client", "2 from client"]);
      }));

    it("resolve to false on timeout", () =>
      solo(async (node) => {
        const start = node.now();
        expect(await node.handle({ timeout: BRIEF })).to.equal(false);
        expect(node.now()).to.be.at.least(start + BRIEF);
      }));

    it("wait for an async callback to end", () =>
      withInbox([1], async (node) => {
        let ended = false;
        node.on(Num, () => node.sleep(BRIEF).then(() => (ended = true)));
        await node.handle();
        expect(ended).to.equal(true);
      }));

    it("run the newest callback first, and hand on after PASS", () =>
      withInbox([1, 2, 3], async (node) => {
        const seen = [];
        node.on(Num, (number) => void seen.push(`old ${number}`));
        node.on(Num, async (number) => (seen.push(`middle ${number}`), number === 2 ? undefined : PASS));
        node.on(Num, (number) => (seen.push(`new ${number}`), number === 1 ? undefined : PASS));
        for (let count = 0; count < 3; count++) await node.handle();
        expect(seen).to.deep.equal(["new 1", "new 2", "middle 2", "new 3", "middle 3", "old 3"]);
      }));

    it("hand an RPC on after PASS", () =>
      solo(async (node) => {
        node.on(Double, (number) => number * 2);
        node.on(Double, () => PASS);
        const reply = node.call(`127.0.0.1:${await node.listen(0)}`, Double, 4);
        await node.handle();
        expect(await reply).to.equal(8);
      }));

    it("remove one registration, however often the remover is called", () =>
      withInbox([1], async (node) => {
        const seen = [];
        const passing = () => (seen.push("passing"), PASS);
        node.on(Num, () => void seen.push("last"));
        node.on(Num, passing);
        const remove = node.on(Num, passing);
        remove();
        remove();
        await node.handle();
        expect(seen).to.deep.equal(["passing", "last"]);
      }));

    it("keep a message that has no callback until one is registered", () =>
      withInbox([1], async (node) => {
        node.on(Num, () => expect.fail("removed"))();
        expect(await node.handle({ timeout: BRIEF })).to.equal(false);
        const seen = [];
        const handling = node.handle();
        node.on(Num, (number) => void seen.push(number));
        expect(await handling).to.equal(true);
        expect(seen).to.deep.equal([1]);
      }));

    it("keep a message that every callback passes, for receive only", () =>
      withInbox([1, 2, 3], async (node) => {
        const seen = [];
        node.on(Num, (number) => (seen.push(number), number === 2 ? undefined : PASS));
        await node.serve({ until: () => seen.length === 3 });
        expect(await node.handle({ timeout: BRIEF })).to.equal(false);
        expect(seen).to.deep.equal([1, 2, 3]);
        expect(await take(node, Num, 2)).to.deep.equal([1, 3]);
      }));

    it("take messages of different types in order of arrival", () =>
      solo(async (node) => {
        const self = `127.0.0.1:${await node.listen(0)}`;
        const seen = [];
        for (const type of [Text, Num]) node.on(type, (payload) => void seen.push(payload));
        await Promise.all([node.send(self, Num, 1), node.send(self, Text, "a"), sender(2)(node, self)]);
        await node.receive(Marker);
        await node.serve({ until: () => seen.length === 3 });
        expect(seen).to.deep.equal([1, "a", 2]);
      }));

    for (const verb of ["handle", "serve"]) {
      it(`let a one-way callback throw out of ${verb}, which fails the process`, async () => {
        const thrown = new Error("boom");
        const running = withInbox([1], (node) => {
          node.on(Num, () => Promise.reject(thrown));
          return node[verb]();
        });
        expect(await rejection(running)).to.equal(thrown);
      });
    }
  });

  describe("serve", () => {
    it("asks until at the start and after each callback", () =>
      withInbox([1, 2, 3], async (node) => {
        const seen = [];
        node.on(Num, (number) => void seen.push(number));
        await node.serve({ until: () => true });
        expect(seen).to.deep.equal([]);
        await node.serve({ until: () => seen.length === 2 });
        expect(await take(node, Num, 1)).to.deep.equal([3]);
      }));

    it("asks until after any other call has ended", () =>
      solo(async (node) => {
        let slept = false;
        void node.sleep(BRIEF).then(() => (slept = true));
        await node.serve({ until: () => slept });
        expect(slept).to.equal(true);
      }));

    it("resolves after a duration, and rejects after a timeout", () =>
      solo(async (node) => {
        const start = node.now();
        await node.serve({ duration: BRIEF });
        expect(node.now()).to.be.at.least(start + BRIEF);
        await fails(node.serve({ timeout: BRIEF }), "TIMEOUT");
      }));

    for (const concurrency of [undefined, 3]) {
      it(`runs ${concurrency ?? 1} at a time with concurrency ${concurrency}, and waits for them`, () =>
        withInbox(range(7), async (node) => {
          const started = [];
          let [running, peak] = [0, 0];
          let open;
          const full = new Promise((resolve) => (open = resolve));
          node.on(Num, async (number) => {
            started.push(number);
            peak = Math.max(peak, ++running);
            if (running === (concurrency ?? 1)) open();
            await full;
            await node.sleep("2ms");
            running--;
          });
          await node.serve({ concurrency, until: () => started.length === 7 });
          expect({ started, peak, running }).to.deep.equal({ started: range(7), peak: concurrency ?? 1, running: 0 });
        }));
    }

    it("takes nothing once it has ended", () =>
      solo(async (node) => {
        node.on(Num, () => expect.fail("ran outside serve"));
        await fails(node.serve({ timeout: 0 }), "TIMEOUT");
        await node.handle({ timeout: 0 });
        await sender(1)(node, `127.0.0.1:${await node.listen(0)}`);
        await node.receive(Marker);
        expect(await take(node, Num, 1)).to.deep.equal([1]);
      }));
  });
});
