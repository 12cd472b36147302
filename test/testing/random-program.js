import fc from "fast-check";
import { message, rpc, t } from "gras-ts";

const Note = message("note", t.string);
const Ask = rpc("ask", t.void, t.int32);

const hostIndex = fc.nat(2);
const instruction = fc.oneof(
  { weight: 4, arbitrary: fc.record({ op: fc.constant("send"), to: hostIndex }) },
  { weight: 1, arbitrary: fc.record({ op: fc.constantFrom("deliver", "call"), to: hostIndex }) },
  { weight: 4, arbitrary: fc.record({ op: fc.constant("receive") }) },
  { weight: 2, arbitrary: fc.record({ op: fc.constantFrom("receiveBriefly", "sleep", "answer", "handle", "hangUp") }) },
);

/** Two or three processes of a few instructions each. They may well deadlock, or fail: that is an outcome too. */
export const programs = fc
  .array(
    fc.record({ code: fc.array(instruction, { minLength: 1, maxLength: 3 }), daemon: fc.nat(5).map((n) => n === 5) }),
    {
      minLength: 2,
      maxLength: 3,
    },
  )
  .filter((processes) => processes.flatMap(({ code }) => code).length <= 6);

async function execute(node, { op, to }, state, count) {
  const address = `h${to % count}:1`;
  const take = async (options) => {
    const { payload, from } = await node.receive(Note, options);
    state.from = from;
    return payload;
  };
  if (op === "send" || op === "deliver") return node[op](address, Note, `${node.host}.${state.seen.length}`);
  if (op === "call") return node.call(address, Ask, undefined);
  if (op === "receive") return take();
  if (op === "receiveBriefly") return take({ timeout: 1 });
  if (op === "sleep") return node.sleep(0.5);
  if (op === "handle") return node.handle({ timeout: 2 });
  if (op === "answer") return state.from && node.send(state.from, Note, `re ${node.host}`);
  return state.from?.close();
}

/** A scenario that adds to `outcomes` what each process saw. */
export function scenarioOf(program, outcomes) {
  return async (sim) => {
    const states = program.map(({ code, daemon }, index) => {
      const state = { seen: [] };
      const main = async (node) => {
        node.on(Ask, () => state.seen.length);
        await node.listen(1);
        for (const step of code) {
          state.seen.push(await execute(node, step, state, program.length).catch((error) => error.code));
        }
      };
      sim.spawn(`h${index}`, main, { daemon: daemon && index > 0 });
      return state;
    });
    const end = await sim.run().catch((error) => error.code);
    outcomes.add(JSON.stringify([end, states.map(({ seen }) => seen)]));
  };
}
