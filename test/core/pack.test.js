import { expect } from "chai";
import { pack, shapeOf, t, unpack } from "gras-ts";

const Shorts = t.typedArray(Int16Array);
const codeOf = (call) => {
  try {
    return call();
  } catch ({ code, message }) {
    return `${code} ${message}`;
  }
};

describe("pack", () => {
  it("gives back any value", () => {
    const Record = t.struct({ name: t.string, cells: Shorts });
    const value = { name: "é", cells: Int16Array.of(-1, 2) };
    expect(unpack(Record, pack(Record, value))).to.deep.equal(value);
    expect(unpack(t.void, pack(t.void, undefined))).to.equal(undefined);
    expect(pack(Record, value).shape).to.equal(shapeOf(Record));
  });

  it("gives a typed array's own bytes, and reads them at any alignment", () => {
    const array = Int16Array.of(9, 1, 2).subarray(1);
    const { shape, bytes } = pack(Shorts, array);
    expect([bytes.buffer, bytes.length]).to.have.ordered.members([array.buffer, 4]);
    expect(unpack(Shorts, { shape, bytes: Uint8Array.of(0, ...bytes).subarray(1) })).to.deep.equal(Int16Array.of(1, 2));
  });

  it("never reads a wrapped typed array as a bare one", () => {
    const Wrapped = t.lazy(() => Shorts);
    const packed = pack(Wrapped, Int16Array.of(1, 2));
    expect(unpack(Wrapped, packed)).to.deep.equal(Int16Array.of(1, 2));
    expect(codeOf(() => unpack(Shorts, packed))).to.match(/^TYPE_MISMATCH/);
  });

  it("names what is wrong", () => {
    expect(codeOf(() => pack(Shorts, [1]))).to.match(/^INVALID_PAYLOAD value: expected Int16Array/);
    expect(codeOf(() => pack(t.typedArray(Int16Array, 2), Int16Array.of(1)))).to.include("expected 2 elements");
    expect(codeOf(() => unpack(t.bool, pack(t.int8, 1)))).to.equal("TYPE_MISMATCH the value is int8, and not bool");
    expect(codeOf(() => unpack(t.bool, { shape: "bool", bytes: Uint8Array.of(0xc1) }))).to.match(/^INVALID_PAYLOAD/);
    expect(codeOf(() => unpack(Shorts, { shape: shapeOf(Shorts), bytes: Uint8Array.of(1) }))).to.match(
      /^INVALID_PAYLOAD/,
    );
    expect(codeOf(() => unpack(t.bool, null))).to.match(/^INVALID_ARGUMENT/);
  });
});
