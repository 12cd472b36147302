import { once } from "node:events";
import { createServer } from "node:https";
import { connect } from "node:net";
import { connect as connectTls } from "node:tls";
import { expect } from "chai";
import { rpc, t } from "gras-ts";
import { freshSecret, tapped } from "./access-client.js";
import { failureOf, run, withServer } from "./raw-peer.js";
import { makeAuthority } from "./tls-certificates.js";

const Echo = rpc("echo", t.string, t.string);
const { ca, issue } = makeAuthority("ours");
const strangers = makeAuthority("theirs");
const plain = issue("localhost");
const strict = { ...plain, ca, requireClientCert: true };
const member = { ca, ...issue("member") };

const serving = (options, use) => withServer((node) => node.on(Echo, (text) => text), use, options);
const echo = (port, options, text = "in confidence") =>
  run((node) => node.call(`localhost:${port}`, Echo, text), options);

describe("TLS", () => {
  it("hides a call, under an own CA", () =>
    serving({ tls: plain }, async ({ port, warnings }) => {
      const { up, down } = await tapped(port, async (relay) => {
        expect(await echo(relay, { tls: { ca } })).to.equal("in confidence");
      });
      expect(`${up}${down}`).not.to.match(/confidence|greeting/);
      expect(warnings).to.deep.equal([]);
    }));

  it("carries a large message with client certificates and a secret", () => {
    const secret = freshSecret();
    const text = "x".repeat(5_000_000);
    return serving({ tls: strict, secret }, async ({ port }) => {
      expect((await echo(port, { tls: member, secret }, text)) === text).to.equal(true);
    });
  });

  it("keeps an idle connection past the handshake's deadline", () => {
    const limits = { silence: 1 };
    return serving({ tls: plain, limits }, async ({ port, warnings }) => {
      const role = async (node) => {
        const peer = await node.connect(`localhost:${port}`);
        await node.sleep(1.5);
        return node.call(peer, Echo, "still here");
      };
      expect([await run(role, { tls: { ca }, limits }), warnings]).to.deep.equal(["still here", []]);
    });
  });

  for (const [what, listener, dialler, code, why] of [
    ["another CA's listener", strangers.issue("localhost"), { ca }, "UNAUTHORIZED", /not trusted: unable to verify/],
    ["a certificate for another name", issue("elsewhere"), { ca }, "UNAUTHORIZED", /not trusted.*elsewhere/],
    ["an expired certificate", issue("localhost", -1), { ca }, "UNAUTHORIZED", /expired/],
    ["no client certificate", strict, { ca }, "UNAUTHORIZED", /client certificate, and got none/],
    ["another CA's client", strict, { ca, ...strangers.issue("member") }, "UNAUTHORIZED", /not trust the client/],
    ["a dialler without TLS", plain, undefined, "UNAUTHORIZED", /takes only TLS/],
    ["a listener without TLS", undefined, { ca }, "PROTOCOL_ERROR", /Check that the listener uses TLS/],
  ]) {
    it(`fails at once on ${what}`, () =>
      serving({ tls: listener }, async ({ port, warnings }) => {
        const error = await failureOf(echo(port, { tls: dialler }));
        expect(error.message).to.match(why);
        expect(error.code).to.equal(code);
        expect(warnings.length).to.be.at.most(1);
      }));
  }

  it("does not take a resumed session for a client certificate", () =>
    serving({ tls: strict }, async ({ port }) => {
      const options = { host: "127.0.0.1", port, servername: "localhost", ca };
      const first = connectTls(options).resume();
      const [session] = await once(first, "session");
      first.end();
      const second = connectTls({ ...options, session });
      await once(second, "secureConnect");
      expect(second.isSessionReused()).to.equal(true);
      second.write("GET / HTTP/1.1\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n");
      expect((await second.toArray()).join("")).to.match(/^HTTP\/1.1 401/);
    }));

  it("drops a stalled or broken TLS handshake with one line each", () =>
    serving({ tls: plain, limits: { silence: 1 } }, async ({ port, warnings }) => {
      for (const bytes of [[0x16], [0x16, 3, 1, 0, 4, 9, 0, 0, 0]]) {
        const socket = connect(port, "127.0.0.1").resume();
        socket.write(Buffer.from(bytes));
        await once(socket, "close");
      }
      expect(await echo(port, { tls: { ca } })).to.equal("in confidence");
      expect(warnings).to.have.length(2);
      expect(warnings.join()).to.match(/more than 1 s.*TLS failed/);
    }));

  it("answers a plain health probe", () =>
    serving({ tls: strict }, async ({ port }) => {
      expect((await fetch(`http://127.0.0.1:${port}/healthz`)).status).to.equal(200);
    }));

  it("names what is wrong with its options", async () => {
    for (const [tls, why] of [
      [{ cert: plain.cert }, /go together/],
      [{ ...plain, key: member.key }, /not the certificate's own/],
      [{ ca: "" }, /CA is not a certificate/],
      [{ ca: "ca.pem" }, /PEM/],
      [{ ...plain, requireClientCert: true }, /needs a CA/],
      [{ ca }, /listening needs a certificate/],
    ]) {
      expect((await failureOf(run((node) => node.listen(0), { tls }))).message).to.match(why);
    }
  });
});

describe("fetch through a proxy with TLS", () => {
  async function fetchThrough(proxyOptions, tls) {
    const proxy = createServer(proxyOptions, (request, response) => {
      response.end(`${request.url} for ${request.socket.getPeerCertificate().subject?.CN ?? "anyone"}`);
    });
    await once(proxy.listen(0, "127.0.0.1"), "listening");
    const hosts = { shop: `wss://localhost:${proxy.address().port}/shop/` };
    const role = async (node) => (await node.fetch("http://shop/cart")).text();
    return run(role, { hosts, tls }).finally(() => proxy.close());
  }

  it("trusts the process's CA", async () => {
    expect(await fetchThrough(plain, { ca })).to.equal("/shop/cart for anyone");
  });

  it("shows the process's certificate", async () => {
    expect(await fetchThrough({ ...plain, ca, requestCert: true }, member)).to.equal("/shop/cart for member");
  });

  for (const [what, proxyOptions, tls, code] of [
    ["another CA's proxy", strangers.issue("localhost"), { ca }, "UNABLE_TO_VERIFY_LEAF_SIGNATURE"],
    ["a certificate for another name", issue("elsewhere"), { ca }, "ERR_TLS_CERT_ALTNAME_INVALID"],
    ["an own CA that it was not given", plain, undefined, "UNABLE_TO_VERIFY_LEAF_SIGNATURE"],
  ]) {
    it(`fails on ${what}`, async () => {
      expect((await failureOf(fetchThrough(proxyOptions, tls))).cause.code).to.equal(code);
    });
  }
});
