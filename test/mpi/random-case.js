import { seededRandom } from "#core";

const PLATFORMS = {
  "small_platform.xml": ["Tremblay", "Jupiter", "Fafard", "Ginette", "Bourassa", "Jacquelin", "Boivin"],
  "cluster_backbone.xml": Array.from({ length: 20 }, (_, index) => `node-${index}.simgrid.org`),
};
/** Either side of each step of the factors, and of the size up to which a send is detached. */
const SIZES = [
  0,
  1,
  8,
  241,
  242,
  716,
  717,
  1410,
  3469,
  5760,
  9361,
  15_408,
  65_456,
  65_457,
  65_535,
  65_536,
  3e5,
  2 ** 21,
];

/** A seeded case for the oracle, on one of SimGrid's platforms. It cannot deadlock. */
export function randomCase(seed) {
  const random = seededRandom(seed, "mpi");
  const below = (count) => Math.floor(random() * count);
  const pick = (items) => items[below(items.length)];
  const platform = pick(Object.keys(PLATFORMS));
  const size = 2 + below(14);
  const isPowerOfTwo = Number.isInteger(Math.log2(size));
  const config = {
    "network/model": pick(["SMPI", "SMPI", "SMPI", "SMPI", "LV08", "CM02"]),
    "smpi/bcast": pick(["default", "binomial_tree"]),
    "smpi/reduce": pick(["default", "binomial"]),
    "smpi/allreduce": pick(["default", "rdb", "lr"]),
    "smpi/allgather": pick(["default", "ring"]),
    "smpi/alltoall": pick(["default", "ring", "bruck", isPowerOfTwo ? "pair" : "ring"]),
  };
  const bytes = () => (random() < 0.7 ? pick(SIZES) : 1 + below(200_000));
  const filled = () => bytes() || 1;
  const shift = () => below(2 * size) - size + 1;
  const phases = [
    () => [{ op: "barrier" }],
    () => [{ op: pick(["bcast", "reduce", "gather", "scatter"]), bytes: filled(), root: below(size) }],
    () => [{ op: pick(["allreduce", "allreduce", "allgather", "alltoall"]), bytes: filled() }],
    () => [{ op: "sendrecv", shift: shift(), bytes: bytes() }],
    () => {
      const [from, distance, length] = [below(size), 1 + below(size - 1), bytes()];
      const to = (from + distance) % size;
      return [
        { op: pick(["send", "ssend"]), rank: from, to, bytes: length },
        { op: "recv", rank: to, from, bytes: length },
      ];
    },
    () => {
      // Several messages between one pair, which the receiver asks for in another order.
      const messages = Array.from({ length: 1 + below(6) }, (_, tag) => ({
        shift: pick([1, 1, -1, shift()]),
        bytes: bytes(),
        tag,
      }));
      return [
        ...messages.map((message) => ({ op: "isend", ...message })),
        ...messages.toReversed().flatMap((message) => [compute(), { op: "irecv", ...message }]),
        { op: "waitall" },
      ];
    },
  ];
  const compute = () => ({ op: "compute", flops: Array.from({ length: size }, () => below(3e6)) });
  return {
    platform: `SHARED/simgrid/current/${platform}`,
    hosts: Array.from({ length: size }, () => pick(PLATFORMS[platform])),
    config,
    program: Array.from({ length: 2 + below(6) }, () => [compute(), ...pick(phases)()]).flat(),
  };
}
