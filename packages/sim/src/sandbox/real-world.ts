// What reaches past the simulation. It is refused if a process would have to wait for it, and watched if it only gives
// a result that the seed does not decide.
import childProcess from "node:child_process";
import nodeCrypto from "node:crypto";
import dgram from "node:dgram";
import dns from "node:dns";
import fs from "node:fs";
import net from "node:net";
import os from "node:os";
import perfHooks from "node:perf_hooks";
import v8 from "node:v8";
import vm from "node:vm";
import workerThreads from "node:worker_threads";
import zlib from "node:zlib";
import { type ActiveSimulation, active, simulation } from "./active.js";
import { constructed, type Fake, type Fn, inProcess, replace, type Replacement, simulated } from "./stand-in.js";

export const FILE_IO = "file I/O";
export const NETWORK_IO = "network I/O";
export const CHILD_PROCESS = "a child process";

/** The same fake for each function of the holder whose name fits. Lazy getters are left alone. */
function each(holder: object, names: RegExp, fake: (name: string) => Fake): Record<string, Fake> {
  const functions = Object.getOwnPropertyNames(holder).filter(
    (name) => names.test(name) && typeof Reflect.getOwnPropertyDescriptor(holder, name)?.value === "function",
  );
  return Object.fromEntries(functions.map((name) => [name, fake(name)]));
}

function refusal(what: string, when?: (args: unknown[]) => boolean): Fake {
  return inProcess(function (_, ...args) {
    if (when?.(args) === false) return this(...args);
    const running = active as ActiveSimulation;
    const error = running.refuse(`started ${what}`);
    if (error) throw error;
    return running.outside(() => this(...args));
  });
}

function refuse(
  prefix: string,
  holder: object,
  names: RegExp,
  what: string,
  when?: (args: unknown[]) => boolean,
): Replacement[] {
  const fakes = each(holder, names, (name) => refusal(`${what} (${prefix}.${name})`, when));
  return replace(prefix, holder, fakes, { kind: "refused" });
}

function watch(prefix: string, holder: object, names: RegExp): Replacement[] {
  const fake = (name: string): Fake =>
    simulated(function (running, ...args) {
      return running.watch(`${prefix}.${name}`, () => this(...args), args);
    });
  return replace(prefix, holder, each(holder, names, fake), { kind: "watched" });
}

function hasCallback(args: unknown[]): boolean {
  return typeof args.at(-1) === "function";
}

const worker = constructed((running, args) => {
  const error = running.process && running.refuse("started a worker thread");
  if (error) throw error;
  return args;
});

/** Only the ports that a process has made: a test runner may print through one of its own. */
const messageChannel: Fake = (real) =>
  new Proxy(real, {
    construct(target, args, newTarget) {
      const channel = Reflect.construct(target, args, newTarget) as workerThreads.MessageChannel;
      for (const port of simulation()?.process ? [channel.port1, channel.port2] : []) {
        port.postMessage = refusal("a message between threads (MessagePort.postMessage)")(
          port.postMessage.bind(port) as Fn,
        );
      }
      return channel;
    },
  });

interface Wasm {
  readonly Module: new (bytes: unknown) => object;
  readonly Instance: new (module: unknown, imports: unknown) => object;
}
const { WebAssembly } = globalThis as unknown as { WebAssembly?: Wasm };

/** These are work for the processor, which V8 would do on another thread. */
function compileAtOnce({ Module, Instance }: Wasm): Record<string, Fake> {
  return {
    compile: inProcess((_, bytes) => Promise.resolve().then(() => new Module(bytes))),
    instantiate: inProcess((_, source, imports) =>
      Promise.resolve().then(() => {
        if (source instanceof Module) return new Instance(source, imports);
        const module = new Module(source);
        return { module, instance: new Instance(module, imports) };
      }),
    ),
  };
}

const POOL = "a job on the thread pool";
const ASYNC_FILE_CALLS = /^(?!.*Sync$|unwatchFile|create)[a-z]/;
const LOOKUPS = /^(lookup|resolve|reverse)/;
const prototypeOf = (object: object): object => Object.getPrototypeOf(object) as object;

export const GLOBAL_REFUSALS: Replacement[] = replace(
  "",
  globalThis,
  { MessageChannel: messageChannel },
  { kind: "refused" },
);

export const REAL_WORLD: Replacement[] = [
  ...refuse("fs", fs, ASYNC_FILE_CALLS, FILE_IO),
  ...refuse("fs/promises", fs.promises, /^[a-z]/, FILE_IO),
  ...refuse("net.Socket.prototype", net.Socket.prototype, /^connect$/, NETWORK_IO),
  ...refuse("net.Server.prototype", net.Server.prototype, /^listen$/, NETWORK_IO),
  ...refuse("dgram.Socket.prototype", dgram.Socket.prototype, /^bind$/, NETWORK_IO),
  ...refuse("dns", dns, LOOKUPS, NETWORK_IO),
  ...refuse("dns/promises", dns.promises, LOOKUPS, NETWORK_IO),
  ...refuse("child_process", childProcess, /^(exec|execFile|fork|spawn)$/, CHILD_PROCESS),
  ...replace("worker_threads", workerThreads, { Worker: worker, MessageChannel: messageChannel }, { kind: "refused" }),
  ...refuse("process", process, /^execve$/, "another program"),
  ...refuse("BroadcastChannel.prototype", workerThreads.BroadcastChannel.prototype, /^postMessage$/, "a broadcast"),
  ...refuse("PerformanceObserver.prototype", perfHooks.PerformanceObserver.prototype, /^observe$/, "an observer"),
  ...refuse("Atomics", Atomics, /^waitAsync$/, "a wait for another thread"),
  // Node lists no job of its thread pool among the active resources, so only these stand-ins can see one.
  ...refuse(
    "crypto",
    nodeCrypto,
    /^(scrypt|pbkdf2|hkdf|argon2|generateKey|generateKeyPair|generatePrime|checkPrime|sign|verify|(en|de)capsulate|diffieHellman)$/,
    POOL,
    hasCallback,
  ),
  ...refuse("crypto.subtle", prototypeOf(crypto.subtle), /^(?!constructor$)/, POOL),
  ...refuse("zlib", zlib, /^((de|in)flate(Raw)?|(g|gun|un)zip|(brotli|zstd)(C|Dec)ompress)$/, POOL, hasCallback),
  ...refuse("zlib.Gzip.prototype", prototypeOf(prototypeOf(zlib.Gzip.prototype)), /^_transform$/, POOL),
  ...replace("WebAssembly", WebAssembly, WebAssembly ? compileAtOnce(WebAssembly) : {}),

  ...watch("fs", fs, /^(?!writev?Sync).*Sync$/),
  ...watch("child_process", childProcess, /Sync$/),
  ...watch(
    "crypto",
    nodeCrypto,
    /^(generatePrimeSync|createECDH|createDiffieHellman(Group)?|getDiffieHellman|publicEncrypt|createSign)$/,
  ),
  ...watch("os", os, /^(cpus|freemem|loadavg)$/),
  ...watch("process", process, /^(cpuUsage|threadCpuUsage|memoryUsage|resourceUsage|availableMemory|chdir|kill)$/),
  ...watch("performance", prototypeOf(performance), /^(timerify|eventLoopUtilization)$/),
  ...watch("perf_hooks", perfHooks, /^(monitorEventLoopDelay|create\w*Histogram|timerify|eventLoopUtilization)$/),
  ...watch("v8", v8, /^get\w*Heap\w*Statistics$/),
  ...watch("vm", vm, /^(createContext|runInNewContext)$/),
  ...watch("WeakRef.prototype", WeakRef.prototype, /^deref$/),
  ...watch("FinalizationRegistry.prototype", FinalizationRegistry.prototype, /^register$/),
];
