import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { message, rpc, t } from "gras-ts";
import { failureOf, frame, run, welcome, withRawListener, withServer } from "./raw-peer.js";

const Ask = rpc("ask", t.void, t.void);
const Blob = message("blob", t.bytes);
const limits = { silence: 0.4 };
const greet = (ws) => ws.send(JSON.stringify(welcome));

function repeatWhileOpen(ws, periodMs, action) {
  const interval = setInterval(action, periodMs);
  ws.on("close", () => clearInterval(interval));
}

function staysOpen(address, during, options) {
  return run(async (node) => {
    const peer = await node.connect(address);
    await during(node);
    return !peer.closed;
  }, options);
}

async function sendAndLeave(address) {
  const warnings = [];
  const role = async (node) => node.send(await node.connect(address), Blob, new Uint8Array(24 * 2 ** 20));
  await run(role, { limits, log: ({ msg }) => warnings.push(msg) });
  return warnings;
}

describe("heartbeats", () => {
  it("fail a call to a frozen peer", async () => {
    const freeze = (ws) => (greet(ws), ws.pause());
    const error = await failureOf(withRawListener(freeze, (to) => run((node) => node.call(to, Ask), { limits })));
    expect(error.code).to.equal("CONNECTION_LOST");
    expect(error.message).to.include("silent for 0.4 s");
  });

  for (const impatient of ["dialler", "listener"]) {
    it(`keep an idle connection whose ${impatient} has the shorter silence`, async () => {
      const [dialler, listener] = impatient === "dialler" ? [{ limits }, {}] : [{}, { limits }];
      const use = ({ port }) => staysOpen(`localhost:${port}`, (node) => node.sleep(1), dialler);
      expect(await withServer(() => {}, use, listener)).to.equal(true);
    });
  }

  it("do not blame the peer for a blocked event loop", async () => {
    const block = async (node) => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
      await node.sleep(0.2);
    };
    const use = (address) => staysOpen(address, block, { limits });
    expect(await withRawListener(greet, use)).to.equal(true);
  });

  it("take the bytes of an unfinished message as life", async () => {
    const trickle = (ws) => {
      greet(ws);
      ws.pause();
      ws.send(frame(4, 0, 1, [], 1000));
      repeatWhileOpen(ws, 50, () => ws.send(Buffer.of(0), { fin: false }));
    };
    const use = (address) => staysOpen(address, (node) => node.sleep(1), { limits });
    expect(await withRawListener(trickle, use)).to.equal(true);
  });
});

describe("closing", () => {
  it("gives up on a peer that is alive but does not read, and says so", async () => {
    const stall = (ws) => {
      greet(ws);
      ws.pause();
      repeatWhileOpen(ws, 20, () => ws.ping(Buffer.alloc(8)));
    };
    expect((await withRawListener(stall, sendAndLeave)).join()).to.include("may not have arrived");
  });

  it("waits longer than the silence for a peer that reads slowly", async () => {
    let receivedBytes = 0;
    const crawl = (ws, { socket }) => {
      greet(ws);
      ws.on("message", (bytes) => (receivedBytes += bytes.length));
      socket.on("data", async () => {
        ws.pause();
        await sleep(3);
        ws.resume();
      });
      repeatWhileOpen(ws, 50, () => {
        const report = Buffer.alloc(8);
        report.writeBigUInt64BE(BigInt(socket.bytesRead));
        ws.ping(report);
      });
    };
    expect(await withRawListener(crawl, sendAndLeave)).to.deep.equal([]);
    expect(receivedBytes).to.be.above(24 * 2 ** 20);
  });
});
