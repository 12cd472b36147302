/** Mulberry32. */
export function seeded(seed) {
  const random = () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 15), seed | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (count) => Math.floor(random() * count);
  return { random, below, pick: (items) => items[below(items.length)] };
}

/** Layers of `width` tasks, each with up to three edges from the layer before. With no `hosts`, they are unplaced. */
export function layered({ size, width, hosts, seed = 1 }) {
  const { random, below, pick } = seeded(seed);
  const [tasks, edges] = [[], []];
  for (let index = 0; index < size; index++) {
    tasks.push({ id: `t${index}`, flops: Math.round(1e8 + 9e8 * random()), ...(hosts && { host: pick(hosts) }) });
    const first = index - (index % width) - width;
    for (const from of new Set(first < 0 ? [] : [0, 1, 2].map(() => first + below(width)))) {
      edges.push({ from: `t${from}`, to: `t${index}`, bytes: Math.round(1e5 + 1e7 * random()) });
    }
  }
  return { tasks, edges };
}

/** Has tasks of no flops, edges of no bytes, parallel edges, and those pure dependencies that SimGrid charges alike. */
export function irregular({ size, hosts, seed }) {
  const { random, below, pick } = seeded(seed);
  const amount = (least, decades) => (random() < 0.1 ? 0 : Math.round(least * 10 ** (decades * random())));
  const tasks = Array.from({ length: size }, (_, index) => ({
    id: `t${index}`,
    flops: amount(1e6, 3),
    host: pick(hosts),
  }));
  const edges = [];
  tasks.forEach((to, index) => {
    const sources = index === 0 ? [] : Array.from({ length: below(5) }, () => tasks[below(index)]);
    for (const from of new Set(sources)) {
      const isPure = random() < 0.2;
      if (isPure) edges.push({ from: from.id, to: to.id, bytes: null });
      const transfers = (isPure && from.host === to.host ? 0 : 1) + Number(random() < 0.15);
      for (let count = 0; count < transfers; count++) edges.push({ from: from.id, to: to.id, bytes: amount(1e3, 4) });
    }
  });
  return { tasks, edges };
}
