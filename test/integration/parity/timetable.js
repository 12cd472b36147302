// A seeded random program whose outcome does not depend on the speed of its network. Time is cut into slots. In each,
// one process starts one call, and every timeout falls in the middle of a slot.
import { message, rpc, t } from "gras-ts";
import { seededRandom } from "#core";

export const SLOTS = 18;
const HOSTS = ["a", "b", "c"];
const TYPES = [message("x", t.int32), message("y", t.int32)];
const Ask = rpc("ask", t.int32, t.int32);

/** Returns a scenario for either mode. It resolves to what each call came to, and in which slot. */
export function timetable(seed, slotSeconds) {
  const random = seededRandom(seed, "timetable");
  const pick = (items) => items[Math.floor(random() * items.length)];
  const kinds = [
    ...["send", "send", "deliver", "deliver", "deliver", "call", "call"],
    ...["receive", "receive", "receive", "handle", "handle", "serve", "cancel", "close"],
    ...(random() < 0.5 ? ["exit"] : []),
  ];
  const steps = Array.from({ length: SLOTS }, (_, slot) => {
    const host = pick(HOSTS);
    const others = HOSTS.filter((other) => other !== host);
    // Most traffic is for one host, so that messages meet in its inbox.
    const to = host !== "a" && random() < 0.6 ? "a" : pick(others);
    const [kind, type, slots] = [pick(kinds), pick(TYPES), pick([0, 0.5, 1.5, 3.5, 6.5])];
    return { slot, host, kind, to, type, slots, choice: pick([0, 1, 2, 3]) };
  });

  return async (sim) => {
    const outcomes = [];
    let lateness = 0;
    const slotOf = (node) => node.now() / slotSeconds - 2;

    async function member(node) {
      const wasDue = (slot) => (lateness = Math.max(lateness, slotOf(node) - slot));
      const note = (...what) => {
        const half = Math.floor(2 * slotOf(node) + 0.02) / 2;
        // This alone would take what is half a slot late for punctual, so starts and timeouts also say when they were due.
        wasDue(half);
        outcomes.push([node.host, String(half).padStart(4), ...what].join(" "));
      };
      let handled = 0;
      const callback = (n) => (note("callback", String(handled++).padStart(2), n), n);
      node.on(TYPES[0], callback);
      node.on(Ask, callback);
      await node.listen(1);
      const others = HOSTS.filter((host) => host !== node.host);
      const dial = async (host) => [host, await node.connect(`${host}:1`, { timeout: 2 * slotSeconds })];
      const peers = await Promise.all(others.map(dial)).then(Object.fromEntries, () => undefined);
      if (!peers) {
        lateness = Infinity;
        return note("has not connected by the first slot");
      }
      const comms = [];
      const kept = (comm) => (comms.push(comm), comm);
      let dispatching = false;
      // Which of two loops gets a message is not promised.
      const alone = async (dispatch) => {
        if (dispatching) return "skipped";
        dispatching = true;
        return dispatch().finally(() => (dispatching = false));
      };

      function start({ slot, kind, to, type, slots, choice }) {
        const timeout = slots * slotSeconds;
        // A sender's timeout of 0 is a race with the network.
        const patience = { timeout: Math.max(slots, 0.5) * slotSeconds };
        const target = choice === 0 ? `${to}:1` : peers[to];
        const selection = [{}, {}, { from: to }, { filter: (n) => n % 2 === 0 }][choice];
        return {
          send: () => node.send(target, type, slot, patience),
          deliver: () => kept(node.deliver(target, type, slot, patience)),
          call: () => kept(node.call(target, Ask, slot, patience)),
          receive: () =>
            kept(node.receive(choice === 1 ? type : TYPES, { ...selection, timeout })).then(({ payload }) => payload),
          handle: () => alone(() => node.handle({ timeout })),
          serve: () => alone(() => node.serve({ duration: patience.timeout })),
          cancel: async () => comms.findLast(({ done }) => !done)?.cancel(),
          close: async () => peers[to].close(),
        }[kind]();
      }

      for (const step of [
        ...steps.filter(({ host }) => host === node.host),
        { slot: SLOTS + HOSTS.indexOf(node.host), kind: "exit" },
      ]) {
        await node.sleep(Math.max(0, (step.slot - slotOf(node)) * slotSeconds));
        wasDue(step.slot);
        note("starts", step.kind, step.to ?? "");
        if (step.kind === "exit") return;
        start(step).then(
          (result) => note("ends", step.slot, step.kind, result),
          (error) => {
            if (error.code === "TIMEOUT") wasDue(step.slot + Math.max(step.slots, 0.5));
            note("ends", step.slot, step.kind, error.code, error.maybeDelivered);
          },
        );
      }
    }

    for (const host of HOSTS) sim.spawn(host, member, { limits: { silence: 1 } });
    await sim.run();
    return { outcomes: outcomes.sort(), lateness };
  };
}
