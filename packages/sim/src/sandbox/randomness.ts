// Each function calls the real one first, which checks the arguments and makes the result, and then overwrites that.
import nodeCrypto, { type KeyExportOptions, type KeyObject } from "node:crypto";
import { type ActiveSimulation, outsideSimulation, type RandomStream } from "./active.js";
import { type Fake, type Fn, replace, type Replacement, simulated } from "./stand-in.js";

type Bytes = ArrayBufferView | ArrayBuffer;

/** Of these kinds of key, any 32 bytes are a private key, and they are the last of its PKCS #8 form. */
const SEEDABLE_KEYS = ["ed25519", "x25519"];
const KEY_BYTES = 32;

function fill<Target extends Bytes>(
  running: ActiveSimulation,
  stream: RandomStream,
  target: Target,
  start = 0,
  count?: number,
): Target {
  const isView = ArrayBuffer.isView(target);
  const bytes = isView ? new Uint8Array(target.buffer, target.byteOffset, target.byteLength) : new Uint8Array(target);
  running.fillRandom(bytes.subarray(start, count === undefined ? undefined : start + count), stream);
  return target;
}

function uuid(bytes: Buffer, version: number): string {
  bytes.writeUInt8((bytes.readUInt8(6) & 0x0f) | (version << 4), 6);
  bytes.writeUInt8((bytes.readUInt8(8) & 0x3f) | 0x80, 8);
  return bytes.toString("hex").replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

const randomUUID = simulated((running) => uuid(fill(running, "global", Buffer.alloc(16)), 4));

const randomUUIDv7 = simulated((running) => {
  const bytes = fill(running, "crypto", Buffer.alloc(16));
  bytes.writeUIntBE(running.wallMs(), 0, 6);
  return uuid(bytes, 7);
});

const getRandomValues = simulated(function (running, array) {
  return fill(running, "global", this(array) as Bytes);
});

/** Gives the function a form with a callback too, which is called in a later turn. */
function orWithCallback(fake: (this: Fn, running: ActiveSimulation, ...args: unknown[]) => unknown): Fake {
  return simulated(function (running, ...args) {
    const callback = args.at(-1);
    if (typeof callback !== "function") return fake.call(this, running, ...args);
    return void setImmediate(callback as Fn, null, fake.call(this, running, ...args.slice(0, -1)));
  });
}

const randomBytes = orWithCallback(function (running, size) {
  return fill(running, "crypto", this(size) as Buffer);
});

const randomInt = orWithCallback(function (running, ...bounds) {
  this(...bounds);
  const [min, max] = (bounds[1] === undefined ? [0, bounds[0]] : bounds) as [number, number];
  return min + running.randomInteger(max - min);
});

const realFillSync = nodeCrypto.randomFillSync as Fn;

function randomFill(running: ActiveSimulation, target: unknown, offset: unknown, size: unknown): unknown {
  realFillSync(target, offset, size);
  const { BYTES_PER_ELEMENT: unit = 1 } = target as { BYTES_PER_ELEMENT?: number };
  const count = typeof size === "number" ? size * unit : undefined;
  return fill(running, "crypto", target as Bytes, Number(offset ?? 0) * unit, count);
}

const generateKeySync = simulated(function (running, ...args) {
  return nodeCrypto.createSecretKey(fill(running, "crypto", (this(...args) as KeyObject).export()));
});

const generateKeyPairSync = simulated(function (running, type, options) {
  if (!SEEDABLE_KEYS.includes(type as string)) {
    return running.watch(`crypto.generateKeyPairSync("${String(type)}")`, () => this(type, options), []);
  }
  const encoding = { format: "der", type: "pkcs8" } as const;
  const der = outsideSimulation(() => (this(type) as { privateKey: KeyObject }).privateKey.export(encoding));
  const key = fill(running, "crypto", der, der.length - KEY_BYTES);
  const privateKey = nodeCrypto.createPrivateKey({ key, ...encoding });
  const publicKey = nodeCrypto.createPublicKey(privateKey);
  const { publicKeyEncoding, privateKeyEncoding } = (options ?? {}) as Record<
    string,
    KeyExportOptions<"pem"> | undefined
  >;
  return {
    publicKey: publicKeyEncoding ? publicKey.export(publicKeyEncoding) : publicKey,
    privateKey: privateKeyEncoding ? privateKey.export(privateKeyEncoding) : privateKey,
  };
});

export const GLOBAL_RANDOMNESS: Replacement[] = replace("Math", Math, {
  random: simulated((running) => running.random()),
});

export const RANDOMNESS: Replacement[] = [
  // The getRandomValues of node:crypto calls this one.
  ...replace("crypto.webcrypto", Object.getPrototypeOf(crypto) as object, { getRandomValues, randomUUID }),
  ...replace("crypto", nodeCrypto, {
    randomUUID,
    randomUUIDv7,
    randomBytes,
    pseudoRandomBytes: randomBytes,
    prng: randomBytes,
    rng: randomBytes,
    randomInt,
    randomFillSync: simulated(randomFill),
    randomFill: orWithCallback(randomFill),
    generateKeySync,
    generateKeyPairSync,
  }),
];
