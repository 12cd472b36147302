import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { expect } from "chai";
import { runProcess } from "gras-ts/real";

/** Writes bytes to a port, and resolves to all that comes back until the server closes. */
async function talk(port, text) {
  const socket = connect(port, "127.0.0.1").setEncoding("latin1");
  let answer = "";
  socket.on("data", (part) => (answer += part)).write(text);
  await once(socket, "close");
  return answer;
}

const echo = async (request) => new Response(`${request.url} ${await request.text()}`);
const serving = (test, options) => runProcess(async (node) => test(await node.listenHttp(0, echo, options)));

describe("HTTP on sockets", () => {
  it("answers several requests on one connection, in order", () =>
    serving(async (port) => {
      const put = "PUT /1 HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\nhi";
      const answer = await talk(port, `${put}GET /2 HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n`);
      expect(answer.match(/http:\/\/a\/\d (hi)?/g)).to.deep.equal(["http://a/1 hi", "http://a/2 "]);
    }));

  it("aborts every request of a connection that closes, not only the first", () =>
    runProcess(async (node) => {
      const aborts = [];
      const port = await node.listenHttp(0, ({ signal }) => {
        if (aborts.push(once(signal, "abort").then(() => signal.reason.message)) === 2) socket.destroy();
        return new Promise(() => {});
      });
      const socket = connect(port, "127.0.0.1");
      socket.write("GET / HTTP/1.1\r\nHost: a\r\n\r\n".repeat(2));
      await once(socket, "close");
      expect(await Promise.all(aborts)).to.deep.equal(Array(2).fill("the client has gone"));
    }));

  it("resets the connection of an HTTP/1.0 client whose body fails, as a close would end the body", () =>
    runProcess(
      async (node) => {
        let body;
        const port = await node.listenHttp(0, () => new Response(new ReadableStream({ start: (own) => (body = own) })));
        const socket = connect(port, "127.0.0.1").on("data", () => body.error(new Error("cut short")));
        socket.write("GET / HTTP/1.0\r\nHost: a\r\n\r\n");
        expect(await once(socket, "close").catch(({ code }) => code)).to.equal("ECONNRESET");
      },
      { log: () => {} },
    ));

  it("asks a server to keep the connection while a long body is sent, so that an early answer can be read", async () => {
    const server = createServer((incoming, outgoing) => outgoing.end(incoming.headers.connection));
    await once(server.listen(0, "127.0.0.1"), "listening");
    const role = async (node) => {
      const init = { method: "POST", body: new Uint8Array(2 ** 17) };
      return (await node.fetch(`http://127.0.0.1:${server.address().port}/`, init)).text();
    };
    expect(await runProcess(role).finally(() => server.close())).to.equal("keep-alive");
  });

  it("answers 400 to what is not a request", () =>
    serving(async (port) => {
      const heads = [
        "nonsense",
        "GET / HTTP/1.1",
        "GET / HTTP/1.1\r\nHost: 1.2.3.4.5",
        "GET http://u:p@a/ HTTP/1.1\r\nHost: a",
      ];
      for (const head of heads) {
        expect(await talk(port, `${head}\r\nConnection: close\r\n\r\n`), head).to.match(/^HTTP\/1.1 400 /);
      }
    }));

  it("closes a connection whose head does not come", () =>
    serving(
      async (port) => {
        const answers = await Promise.all([talk(port, "GET / HTTP/1.1\r\n"), talk(port, "")]);
        for (const answer of answers) expect(answer).to.match(/^HTTP\/1.1 408 /);
      },
      { clientTimeout: "10ms" },
    ));

  it("gives the global fetch a role's host names while it runs, and leaves Node's classes alone", async () => {
    const globals = () => [fetch, Request, Response];
    const before = globals();
    const role = async (node) => (await fetch(`http://shop:${await node.listenHttp(0, echo)}/`)).text();
    expect(await runProcess(role, { hosts: { shop: "127.0.0.1" } })).to.match(/^http:\/\/shop:\d+\/ $/);
    expect(globals()).to.deep.equal(before);
  });

  it("leaves a URL that is not the deployment's to Node", async () => {
    expect(await runProcess(async (node) => (await node.fetch("data:,outside")).text())).to.equal("outside");
  });
});
