import { once } from "node:events";
import { connect, createServer } from "node:net";
import { expect } from "chai";
import { WebSocket } from "ws";
import { failureOf, greeting, hello, rawDial, run, welcome, withRawListener, withServer } from "./raw-peer.js";

const idle = () => {};
const connectTo = (address, options) => run(async (node) => (await node.connect(address)).host, options);

async function httpRefusal(port, protocols, options) {
  const [, response] = await once(new WebSocket(`ws://127.0.0.1:${port}`, protocols, options), "unexpected-response");
  return { status: response.statusCode, text: (await response.toArray()).join("") };
}

async function answeredWith(text) {
  const server = createServer((socket) => socket.on("error", idle).once("data", () => socket.end(text)));
  await once(server.listen(0, "127.0.0.1"), "listening");
  return failureOf(connectTo(`127.0.0.1:${server.address().port}`)).finally(() => server.close());
}

describe("a listener's handshake", () => {
  it("welcomes a hello with its greeting and a fresh id, and ignores fields that it does not know", () =>
    withServer(idle, async ({ port }) => {
      const first = await rawDial(port);
      const second = await rawDial(port, JSON.stringify({ ...hello, later: true }));
      expect(second.answer).to.include({ type: "welcome", silence: 20 });
      expect(second.answer.greeting).to.include({ host: "server", port, queueBytes: 2 ** 24 });
      expect(second.answer.id).not.to.equal(first.answer.id);
    }));

  it("refuses another version, and names both", () =>
    withServer(idle, async ({ port, warnings }) => {
      const { status, text } = await httpRefusal(port, "gras.v2");
      expect(status).to.equal(426);
      expect(text).to.match(/gras\.v1.*gras\.v2/);
      expect(warnings).to.have.length(1);
    }));

  it("refuses a web page", () =>
    withServer(idle, async ({ port }) => {
      expect(await httpRefusal(port, "gras.v1", { origin: "http://localhost" })).to.include({ status: 403 });
    }));

  for (const [what, first] of Object.entries({
    "is not JSON": "{",
    "is null": "null",
    "is binary": Buffer.from(JSON.stringify(hello)),
    "is a welcome": JSON.stringify(welcome),
    "has no nonce": JSON.stringify({ ...hello, nonce: undefined }),
    "has a limit out of range": JSON.stringify({ ...hello, greeting: { ...greeting, queueBytes: 0 } }),
    "asks for heartbeats without pause": JSON.stringify({ ...hello, silence: 0 }),
  })) {
    it(`refuses a hello that ${what}, with one log line`, () =>
      withServer(idle, async ({ port, warnings }) => {
        const { answer, closed } = await rawDial(port, first);
        await closed;
        expect(answer).to.include({ type: "refusal", code: "PROTOCOL_ERROR" });
        expect(warnings).to.have.length(1);
      }));
  }

  it("does not buffer an endless hello", () =>
    withServer(idle, async ({ port, warnings }) => {
      const ws = new WebSocket(`ws://127.0.0.1:${port}`, "gras.v1").on("error", idle);
      await once(ws, "open");
      ws.send("x".repeat(100_000), { fin: false });
      await new Promise((resolve) => ws.on("close", resolve));
      expect(warnings.join()).to.include("longer than 32768 bytes");
    }));

  it("drops the oldest of too many idle sockets, and still welcomes a client", () =>
    withServer(idle, async ({ port, warnings }) => {
      const sockets = [];
      while (sockets.length < 1024) {
        sockets.push(connect(port, "127.0.0.1").on("error", idle).resume());
        await once(sockets.at(-1), "connect");
      }
      const dropped = once(sockets[0], "close");
      expect((await rawDial(port)).answer.type).to.equal("welcome");
      await dropped;
      expect([sockets[1].destroyed, warnings]).to.deep.equal([false, []]);
    }));

  it("says BUSY at maxConnections", () =>
    withServer(
      idle,
      async ({ port }) => {
        await rawDial(port);
        expect((await rawDial(port)).answer).to.include({ type: "refusal", code: "BUSY" });
      },
      { limits: { maxConnections: 1 } },
    ));

  it("drops a socket that says nothing", () =>
    withServer(
      idle,
      async ({ port, warnings }) => {
        await once(connect(port, "127.0.0.1").resume(), "close");
        expect(warnings.join()).to.include("took more than 1 s");
      },
      { limits: { silence: 1 } },
    ));
});

describe("a dialler's handshake", () => {
  const answering = (message) => (ws) => ws.send(JSON.stringify(message));

  it("reports another version as PROTOCOL_ERROR", async () => {
    const error = await answeredWith("HTTP/1.1 426 Upgrade Required\r\nSec-WebSocket-Protocol: gras.v2\r\n\r\n");
    expect(error.code).to.equal("PROTOCOL_ERROR");
    expect(error.message).to.match(/gras\.v2.*gras\.v1/);
  });

  it("reports another kind of server as PROTOCOL_ERROR", async () => {
    expect((await answeredWith("HTTP/1.1 404 Not Found\r\n\r\n")).code).to.equal("PROTOCOL_ERROR");
    expect((await answeredWith("220 ready\r\n")).code).to.equal("PROTOCOL_ERROR");
  });

  it("reports a challenge as UNAUTHORIZED", async () => {
    const error = await failureOf(withRawListener(answering({ type: "challenge", nonce: hello.nonce }), connectTo));
    expect(error.code).to.equal("UNAUTHORIZED");
  });

  it("tries again after a busy listener, a hang-up and a handshake that hangs", async () => {
    const busy = answering({ type: "refusal", code: "BUSY", message: "full" });
    const script = [busy, (ws) => ws.terminate(), idle, answering(welcome)];
    const host = await withRawListener(
      (ws) => script.shift()(ws),
      (address) => connectTo(address, { limits: { silence: 1 } }),
    );
    expect([host, script]).to.deep.equal(["raw", []]);
  });
});
