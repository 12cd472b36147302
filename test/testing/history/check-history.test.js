import { runInNewContext } from "node:vm";
import { expect } from "chai";
import { GrasError } from "gras-ts";
import { checkHistory, keyValueModel, queueModel, registerModel } from "gras-ts/testing";
import { INPUTS, asUsers, isLinearizable, soundHistory } from "./histories.js";

const write = (client, value, start, end) => ({ client, input: { op: "write", value }, start, end });
const read = (client, output, start, end) => ({ client, input: { op: "read" }, output, start, end });
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

function errorOf(...args) {
  try {
    checkHistory(...args);
  } catch (error) {
    expect(error).to.be.instanceOf(GrasError);
    return error;
  }
  return expect.fail("expected an error");
}

describe("checkHistory", () => {
  const holds = (...operations) => isLinearizable(registerModel, operations);

  it("shows the read that no order explains, and what came before it", () => {
    const history = [
      write(1, "a", 0, 1),
      write(2, "b", 2, 9),
      read(1, "b", 3, 4),
      read(3, "b", 4, 5),
      read(1, "a", 6, 7),
    ];
    expect(errorOf(registerModel, [...history, write(4, "c", 5)]).message.split("\n")).to.deep.equal([
      "The history is not linearizable: no order explains { op: 'read' } → 'a' of client 1.",
      "",
      "The order that gets furthest ends with:",
      "  0 to 1  client 1  { op: 'write', value: 'a' }  leaves 'a'",
      "  2 to 9  client 2  { op: 'write', value: 'b' }  leaves 'b'",
      "  ⋮ (1 more)",
      "  4 to 5  client 3  { op: 'read' } → 'b'         leaves 'b'",
      "This must go next, and cannot:",
      "  6 to 7  client 1  { op: 'read' } → 'a'         the model gives 'b'",
      "In other orders the model gives 'c'.",
      "It makes no difference whether the operation that never ended took effect.",
    ]);
  });

  it("keeps the explanation short, however long the history and its values", () => {
    const history = [write(0, "x".repeat(1e5), 0, 1), ...times(200, (n) => read(n, n, 2, 3))];
    const { message } = errorOf(registerModel, history);
    expect(message).to.have.length.below(2500).and.include("and 196 more");
  });

  it("passes an empty history", () => expect(holds()).to.equal(true));

  describe("an operation with no end", () => {
    for (const end of [undefined, null]) {
      it(`may take effect at any time after its start, or never (${end})`, () => {
        expect(holds(write(1, 1, 2, end), read(2, null, 3, 4))).to.equal(true);
        expect(holds(write(1, 1, 2, end), read(2, null, 3, 4), read(2, 1, 8, 9))).to.equal(true);
        expect(holds(write(1, 1, 2, end), read(2, 1, 0, 1))).to.equal(false);
      });
    }

    it("takes effect once at most", () => {
      expect(holds(write(1, 1, 0), read(2, 1, 1, 2), write(2, 2, 3, 4), read(2, 1, 5, 6))).to.equal(false);
    });

    it("has no output to explain", () => expect(holds(read(1, "anything", 0))).to.equal(true));

    it("can be one of many that are all needed", () => {
      const counter = { init: 0, step: (sum, by) => ({ state: sum + by, output: sum }) };
      const adds = times(300, (client) => ({ client, input: 1, start: 0 }));
      const sees = (output) => isLinearizable(counter, [...adds, { client: 0, input: 0, output, start: 1, end: 2 }]);
      expect([sees(300), sees(301)]).to.deep.equal([true, false]);
    });

    for (const [name, model] of [
      ["uniqueRegister", asUsers(registerModel)],
      ["uniqueKeyValue", keyValueModel],
    ]) {
      it(`can be one of dozens, within 200,000 steps: ${name}`, () => {
        const history = soundHistory(model, INPUTS[name], { length: 200, clients: 3, pending: 50 });
        expect(isLinearizable(model, history, { maxSteps: 200_000 })).to.equal(true);
        history.findLast(({ input, end }) => end !== undefined && !("value" in input)).output = "wrong";
        expect(isLinearizable(model, history, { maxSteps: 200_000 })).to.equal(false);
      });
    }
  });

  describe("an end and a start at one instant", () => {
    it("are concurrent if the clients differ", () =>
      expect(holds(write(1, 1, 0, 1), read(2, null, 1, 2))).to.equal(true));

    it("are in order for one client, and as listed if both take no time", () => {
      expect(holds(read(1, null, 1, 2), write(1, 1, 0, 1))).to.equal(false);
      expect(holds(write(1, 1, 0, 0), read(1, null, 0, 0))).to.equal(false);
      expect(holds(read(1, null, 0, 0), write(1, 1, 0, 0))).to.equal(true);
    });

    it("are concurrent for a client whose operations overlap", () => {
      expect(holds(write(1, 1, 0, 1), read(1, null, 1, 2), read(1, 1, 0, 3))).to.equal(true);
    });

    it("follow startOrder and endOrder", () => {
      const at = (operation, startOrder, endOrder) => ({ ...operation, startOrder, endOrder });
      expect(holds(at(write(1, 1, 0, 0), 0, 1), at(read(2, null, 0, 0), 2, 3))).to.equal(false);
      expect(holds(at(write(1, 1, 0, 0), 0, 2), at(read(1, null, 0, 0), 1, 3))).to.equal(true);
    });
  });

  describe("values", () => {
    const cell = {
      init: 0,
      step: (state, input) => (input.op === "read" ? { state, output: state } : { state: input.value }),
    };
    const distinct = [
      ...[undefined, null, NaN, Infinity, 0, 1, 1n, "1", "1n", "null", "", true, [], {}, [undefined], [null], [[]]],
      ...[{ a: undefined }, { a: 1 }, { a: "1" }, ["a,b"], ["a", "b"], ['1"a'], JSON.parse('{"__proto__":1}')],
      ...[new Map(), new Set(), new Map([["a", 1]]), new Map([[1, 1]]), new Set([1]), new Set([[]]), [1]],
      ...[
        Uint8Array.of(1),
        Int8Array.of(1),
        BigInt64Array.of(1n),
        new Date(1),
        "x".repeat(20_000),
        `${"x".repeat(19_999)}y`,
      ],
    ];

    it("that differ are never taken for each other, as outputs or as states", () => {
      for (const [i, a] of distinct.entries()) {
        for (const [j, b] of distinct.entries()) {
          const alone = [write(1, a, 0, 1), read(1, structuredClone(b), 2, 3)];
          expect(isLinearizable(cell, alone), `${i} and ${j}`).to.equal(i === j);
          const racing = [write(3, 7, 0), write(1, a, 1, 3), write(2, b, 2, 4), read(1, a, 5, 6)];
          expect(isLinearizable(cell, racing), `${i} after ${j}`).to.equal(true);
        }
      }
    });

    it("are equal whatever the order of their keys and members, or their realm", () => {
      const written = { a: new Set([1, { x: 1 }]), b: new Map(Object.entries({ p: 0, q: 2 })), c: Buffer.of(1) };
      const seen = runInNewContext(
        '({ c: Uint8Array.of(1), b: new Map([["q", 2], ["p", -0]]), a: new Set([{ x: 1 }, 1]) })',
      );
      expect(isLinearizable(cell, [write(1, written, 0, 1), read(1, seen, 2, 3)])).to.equal(true);
    });
  });

  describe("a model", () => {
    it("may change its state and its input", () => {
      const stack = {
        init: () => new Map([["items", []]]),
        step(state, input) {
          const items = state.get("items");
          return { state, output: input.length > 0 ? void items.push(input.pop()) : items.pop() };
        },
      };
      const pushes = [1, 2].map((n) => ({ client: n, input: [n], start: 0, end: n }));
      const pops = (...outputs) =>
        outputs.map((output, n) => ({ client: 3, input: [], output, start: 3 + n, end: 4 + n }));
      const verdicts = [pops(1, 2), pops(2, 1), pops(1, 1)].map((each) => isLinearizable(stack, [...pushes, ...each]));
      expect(verdicts).to.deep.equal([true, true, false]);
    });

    it("splits a history by keys of any value, and names the one that fails", () => {
      const model = { ...registerModel, key: ({ key }) => key };
      const on = (key, operation) => ({ ...operation, input: { ...operation.input, key } });
      expect(isLinearizable(model, [on(1, write(1, 1, 0, 1)), on("1", read(1, null, 2, 3))])).to.equal(true);
      const { message } = errorOf(model, [on([1], write(1, 1, 0, 1)), on([1], read(1, null, 2, 3))]);
      expect(message).to.match(/^The history of key \[ 1 \] is not/);
    });

    it("of ours takes null and undefined alike, and no other output of a write", () => {
      const put = (output) => [{ client: 1, input: { op: "put", key: "k", value: "v" }, output, start: 0, end: 1 }];
      expect([null, undefined, "ok"].map((output) => isLinearizable(keyValueModel, put(output)))).to.deep.equal([
        true,
        true,
        false,
      ]);
    });

    it("of ours knows that a dequeued value may have been in the queue from the start", () => {
      const history = [
        { client: 1, input: { op: "enqueue", value: "a" }, start: 0 },
        { client: 2, input: { op: "dequeue" }, output: "a", start: 1, end: 2 },
        { client: 2, input: { op: "dequeue" }, output: null, start: 3, end: 4 },
      ];
      expect(isLinearizable({ ...queueModel, init: ["a"] }, history)).to.equal(true);
    });

    it("of ours orders a long queue", () => {
      const history = soundHistory(queueModel, INPUTS.uniqueQueue, { length: 3000, clients: 3, pending: 30 });
      expect(isLinearizable(queueModel, history, { maxSteps: 30_000 })).to.equal(true);
    });
  });

  describe("the budget", () => {
    const model = asUsers(keyValueModel);
    const hard = [
      ...times(12, (n) => ({ client: n, input: { op: "append", key: "hard", value: `${n};` }, start: 0, end: 1 })),
      { client: 0, input: { op: "get", key: "hard" }, output: "?", start: 2, end: 3 },
    ];

    for (const limit of ["maxSteps", "maxMemoryBytes"]) {
      it(`ends in an error of its own at ${limit}`, () => {
        const { code, message } = errorOf(model, hard, { [limit]: 30_000 });
        expect(code).to.equal("HISTORY_LIMIT");
        expect(message).to.include("key 'hard' may or may not").and.include(`30000 (${limit})`);
      });

      it(`does not hide another key's failure at ${limit}`, () => {
        const wrong = { client: 0, input: { op: "get", key: "easy" }, output: "?", start: 4, end: 5 };
        expect(errorOf(model, [...hard, wrong], { [limit]: 30_000 }).code).to.equal("NOT_LINEARIZABLE");
      });
    }

    it("covers a million operations at most", () => {
      expect(errorOf(registerModel, Array(1_000_001)).code).to.equal("HISTORY_LIMIT");
    });
  });

  const ok = [read(1, null, 0, 1)];
  const cyclic = [];
  cyclic.push(cyclic);
  const stepping = (step) => ({ init: 0, step });
  for (const [args, words] of [
    [[ok, registerModel], "the model: expected { init, step"],
    [[{ init: 0 }, ok], "model.step: expected a function"],
    [[{ ...registerModel, init: new URL("a:b") }, ok], "model.init: expected plain data"],
    [[{ ...registerModel, key: ({ key }) => key }, ok], "expected a key, got undefined"],
    [[{ ...registerModel, equals: () => 1 }, ok], "return a boolean"],
    [[stepping(async (state) => ({ state })), ok], "return { state, output }"],
    [[stepping(() => [0, null]), ok], "return { state, output }"],
    [[stepping(() => ({ state: () => 0, output: null })), ok], "the model's state: expected plain data"],
    [[queueModel, ok], "model.step threw for { op: 'read' } in the state []: queueModel: expected"],
    [[registerModel, { operations: ok }], "expected an array"],
    [[registerModel, [null]], "operations[0]: expected { client, input"],
    [[registerModel, [read(undefined, null, 0, 1)]], "operations[0].client"],
    [[registerModel, [...ok, read(1, null, NaN, 1)]], "operations[1].start"],
    [[registerModel, [read(1, null, 2, 1)]], "operations[0].end"],
    [[registerModel, [read(1, null, 0, Infinity)]], "or none if it never ended"],
    [[registerModel, [{ ...read(1, null, 0, 0), startOrder: 2, endOrder: 1 }]], "operations[0].endOrder"],
    [[registerModel, [read(1, cyclic, 0, 1)]], "operations[0].output contains itself"],
    [[registerModel, ok, { maxSteps: 0 }], "maxSteps: expected a whole number"],
    [[registerModel, ok, { maxMemoryBytes: 2 ** 40 }], "maxMemoryBytes: expected a whole number"],
    [[registerModel, ok, { maxStep: 1 }], 'Did you mean "maxSteps"'],
  ]) {
    it(`refuses bad input: ${words}`, () => {
      const { code, message } = errorOf(...args);
      expect(code).to.equal("INVALID_ARGUMENT");
      expect(message).to.include(words);
    });
  }
});
