import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { expect } from "chai";
import { rpc, t } from "gras-ts";
import { BRIEF, fails, Marker, onBothBackends, rejection, serveUntilMarker } from "./harness.js";

const Port = rpc("port", t.void, t.uint32);
const KiB = 1024;
const MiB = 2 ** 20;
const bytesOf = (text) => new TextEncoder().encode(text);
const post = (body, more) => ({ method: "POST", body, duplex: "half", ...more });

/** A stream that has these texts, and then neither ends nor fails. */
function openStream(texts, more) {
  return new ReadableStream({ start: (stream) => texts.forEach((text) => stream.enqueue(bytesOf(text))), ...more });
}

/** 64 KiB for each pull. `count.bytes` says how far it has got. */
function countedStream(count, totalBytes) {
  return new ReadableStream({
    pull(stream) {
      if (count.bytes === totalBytes) return stream.close();
      stream.enqueue(new Uint8Array(64 * KiB).fill(count.bytes / (64 * KiB)));
      count.bytes += 64 * KiB;
    },
  });
}

async function until(node, holds) {
  while (!holds()) await node.sleep(0.002);
}

/** Waits until the producer has begun and makes no more progress, and resolves to where it stands. */
async function standstill(node, count) {
  await until(node, () => count.bytes > 0);
  for (let before; before !== count.bytes; await node.sleep(0.03)) before = count.bytes;
  return count.bytes;
}

async function lengthOf(body) {
  let length = 0;
  for await (const chunk of body) {
    expect(chunk[0]).to.equal(Math.floor(length / (64 * KiB)) % 256);
    length += chunk.length;
  }
  return length;
}

function expectFailure(error, message, code) {
  expect(error).to.be.instanceOf(TypeError);
  expect([error.message, error.cause.code]).to.deep.equal([message, code]);
}

onBothBackends("HTTP", ({ run, solo }) => {
  /** Runs `client(get, node, origin)` against `handler(request, node)`. */
  function serve(handler, client, { listen, ...options } = {}) {
    const roles = {
      async server(node) {
        const port = await node.listenHttp(0, (request) => handler(request, node), listen);
        node.on(Port, () => port);
        await serveUntilMarker(node);
      },
      async client(node, address) {
        const origin = `http://${address.split(":")[0]}:${await node.call(address, Port)}`;
        const result = await client((path, init) => node.fetch(origin + path, init), node, origin);
        await node.send(address, Marker);
        return result;
      },
    };
    return run(roles, options);
  }

  it("carries a request and its response, with the same headers", async () => {
    let seen;
    const handler = async (request) => {
      seen = { method: request.method, url: request.url, headers: [...request.headers], text: await request.text() };
      const headers = [
        ["set-cookie", "a=1"],
        ["set-cookie", "b=2"],
        ["connection", "close"],
      ];
      return new Response("créé", { status: 201, headers });
    };
    await serve(handler, async (get, _, origin) => {
      const response = await get("/a b?q=1#part", post("é", { headers: { "X-Own": "1", host: "other" } }));
      const url = `${origin}/a%20b?q=1`;
      expect(response).to.include({ status: 201, statusText: "Created", url, redirected: false, type: "basic" });
      expect(response.clone().url).to.equal(url);
      expect([...response.headers.keys()].join()).to.equal("content-length,content-type,date,set-cookie,set-cookie");
      expect(response.headers.get("content-length")).to.equal("6");
      expect(await response.text()).to.equal("créé");
      const headers = [
        ["accept", "*/*"],
        ["content-length", "2"],
        ["content-type", "text/plain;charset=UTF-8"],
        ["host", new URL(origin).host],
        ["user-agent", "node"],
        ["x-own", "1"],
      ];
      expect(seen).to.deep.equal({ method: "POST", url, headers, text: "é" });
    });
  });

  it("gives the handler a Request that can be copied, and carries forms and blobs", () =>
    serve(
      async (request) => new Response((await new Request(request.clone()).formData()).get("file")),
      async (get) => {
        const form = new FormData();
        form.set("file", new Blob(["contents"], { type: "text/csv" }));
        const response = await get("/", post(form));
        expect([response.headers.get("content-type"), await response.text()]).to.deep.equal(["text/csv", "contents"]);
      },
    ));

  it("lets a body be read once, and a copy see the headers as they were changed", () => {
    const handler = async (request) => {
      const { headers } = request;
      const before = request.method === "PUT" && request.bodyUsed;
      headers.set("x-own", "changed");
      const value = await request.json();
      const again = await rejection(request.text());
      const copy = new Request(request, { body: "other" });
      const facts = [request instanceof Request, before, request.bodyUsed, again instanceof TypeError];
      return Response.json([value, copy.headers.get("x-own"), await copy.text(), ...facts]);
    };
    return serve(handler, async (get) => {
      const long = "é".repeat(200_000);
      for (const method of ["POST", "PUT"]) {
        const response = await get("/", { method, body: JSON.stringify(long) });
        expect(await response.json()).to.deep.equal([long, "changed", "other", true, false, true, true]);
      }
    });
  });

  it("has no body for HEAD, 204 and 304, and an empty one for null", async () => {
    let cancelled = false;
    const handler = ({ method, url }) =>
      method === "HEAD"
        ? new Response(openStream([], { cancel: () => (cancelled = true) }), { headers: { "content-length": "7" } })
        : new Response(null, { status: Number(url.slice(-3)) });
    await serve(handler, async (get) => {
      const summary = ({ status, body, headers }) => [status, body !== null, headers.get("content-length")];
      expect(summary(await get("/", { method: "HEAD" }))).to.deep.equal([200, false, "7"]);
      expect(summary(await get("/204"))).to.deep.equal([204, false, null]);
      expect(summary(await get("/304"))).to.deep.equal([304, false, null]);
      expect(summary(await get("/200", { method: "DELETE" }))).to.deep.equal([200, true, "0"]);
    });
    expect(cancelled).to.equal(true);
  });

  it("follows redirects as the standard says", () => {
    const handler = async (request) => {
      const { pathname } = new URL(request.url);
      if (pathname === "/end") return new Response(`${request.method} ${await request.text()}`);
      const loops = pathname === "/loop";
      const headers = { location: loops ? "/loop" : "/end" };
      return new Response(null, { status: loops ? 302 : Number(pathname.slice(1)), headers });
    };
    return serve(handler, async (get, _, origin) => {
      const texts = [];
      for (const status of [301, 302, 303, 307, 308]) texts.push(await (await get(`/${status}`, post("x"))).text());
      expect(texts).to.deep.equal(["GET ", "GET ", "GET ", "POST x", "POST x"]);
      expect(await get("/302")).to.include({ redirected: true, url: `${origin}/end` });
      expect(await get("/302", { redirect: "manual" })).to.include({ status: 302, redirected: false });
      const why = async (...args) => (await rejection(get(...args))).cause.message;
      expect(await why("/302", { redirect: "error" })).to.equal("unexpected redirect");
      expect(await why("/loop")).to.equal("redirect count exceeded");
      expect(await why("/307", post(openStream(["x"])))).to.include("streamed body");
    });
  });

  it("sends a long body again when a redirect comes before all of it has left", () => {
    const handler = async (request) =>
      request.url.endsWith("/end")
        ? Response.json((await request.arrayBuffer()).byteLength)
        : new Response(null, { status: 307, headers: { location: "/end" } });
    return serve(handler, async (get) =>
      expect(await (await get("/", post(new Uint8Array(8 * MiB)))).json()).to.equal(8 * MiB),
    );
  });

  it("follows a location that is written in UTF-8", () => {
    const headers = { location: Buffer.from("/é").toString("latin1") };
    return serve(
      ({ url }) => new Response(null, url.endsWith("/") ? { status: 302, headers } : {}),
      async (get, _, origin) => expect((await get("/")).url).to.equal(`${origin}/%C3%A9`),
    );
  });

  it("decodes a compressed response", () => {
    const bodies = [
      ["gzip", gzipSync("packed")],
      ["deflate", deflateSync("packed")],
      ["deflate", deflateRawSync("packed")],
      ["gzip, br", brotliCompressSync(gzipSync("packed"))],
      ["gzip, unknown", "packed"],
    ];
    const handler = ({ url }) => {
      const [coding, body] = bodies[url.at(-1)];
      return new Response(body, { headers: { "content-encoding": coding } });
    };
    return serve(handler, async (get) => {
      for (const index of bodies.keys()) expect(await (await get(`/${index}`)).text()).to.equal("packed");
    });
  });

  it("carries headers that are not ASCII, whether or not the head leaves alone", () => {
    const headers = { "content-disposition": "é", own: "ü" };
    const seen = [];
    const note = (message) => seen.push(Object.keys(headers).map((name) => message.headers.get(name)));
    const handler = (request) => (note(request), new Response(openStream([]), { headers }));
    return serve(handler, async (get) => {
      for (const body of [null, "x", openStream([])]) {
        const response = await get("/", post(body, { headers }));
        note(response);
        await response.body.cancel();
      }
      expect(seen).to.deep.equal(Array(6).fill(["é", "ü"]));
    });
  });

  it("gives a short body together with its head", () => {
    let read;
    const handler = (request) => ((read = request.text().catch(String)), new Response("taken"));
    return serve(handler, async (get) => {
      const aborter = new AbortController();
      const response = await get("/", post("job", { signal: aborter.signal }));
      aborter.abort();
      expect([await read, await response.text()]).to.deep.equal(["job", "taken"]);
    });
  });

  it("sends each chunk as it was, though its stream fills the buffer again", () => {
    const handler = ({ url }, node) => {
      const buffer = bytesOf("0");
      const pull = async (stream) => {
        if (buffer[0]++ === 48 && url.endsWith("/late")) await node.sleep(0.001);
        if (buffer[0] > 51) stream.close();
        else stream.enqueue(buffer);
      };
      return new Response(new ReadableStream({ pull }, { highWaterMark: 0 }));
    };
    return serve(handler, async (get) => {
      for (const path of ["/", "/late"]) expect(await (await get(path)).text()).to.equal("123");
    });
  });

  it("ends a response of a declared length only when its body has ended", () => {
    const handler = ({ url }, node) => {
      async function* body() {
        yield bytesOf("ab");
        await node.sleep(BRIEF);
        if (url.endsWith("/long")) yield bytesOf("c");
        if (url.endsWith("/fails")) throw new Error("bad checksum");
      }
      return new Response(ReadableStream.from(body()), { headers: { "content-length": "2" } });
    };
    return serve(handler, async (get) => {
      expect(await (await get("/")).text()).to.equal("ab");
      for (const path of ["/long", "/fails"]) {
        expectFailure(await rejection((await get(path)).text()), "terminated", "UND_ERR_SOCKET");
      }
    });
  });

  it("takes a response whose head is one byte under the limit", () => {
    const others = "OK" + "date" + "d" + "content-length" + "0" + "pad";
    const handler = ({ url }) =>
      new Response(null, { headers: { date: "d", pad: "x".repeat(16 * KiB - others.length - url.at(-1)) } });
    return serve(handler, async (get) => {
      expect((await get("/1")).status).to.equal(200);
      expectFailure(await rejection(get("/0")), "fetch failed", "UND_ERR_HEADERS_OVERFLOW");
    });
  });

  it("refuses a Response whose body was dropped for HEAD, and cancels the body of one that it refuses", () => {
    let cancelled = false;
    const shared = new Response("once");
    const handler = ({ url }) =>
      url.endsWith("/shared")
        ? shared
        : new Response(openStream([], { cancel: () => (cancelled = true) }), { headers: { "content-length": "x" } });
    return serve(handler, async (get) => {
      const responses = [await get("/shared", { method: "HEAD" }), await get("/shared"), await get("/")];
      expect([...responses.map(({ status }) => status), cancelled]).to.deep.equal([200, 500, 500, true]);
    });
  });

  it("answers 500 with no stack when the handler fails, and logs it", async () => {
    const used = new Response("once");
    await used.text();
    const handlers = {
      "/throws": () => {
        throw new RangeError("secret");
      },
      "/rejects": () => Promise.reject(new Error("secret")),
      "/nothing": () => undefined,
      "/used": () => used,
      "/control": () => new Response("", { headers: { bad: "a\x01b" } }),
      "/text": () => new Response(new ReadableStream({ start: (stream) => stream.enqueue("text") })),
    };
    const { logs } = await serve(
      ({ url }) => handlers[new URL(url).pathname](),
      async (get) => {
        for (const path of Object.keys(handlers)) {
          const response = await get(`${path}?token=1`);
          expect([response.status, await response.text()]).to.deep.equal([500, "Internal Server Error"]);
        }
      },
    );
    expect(logs.map(({ level }) => level)).to.deep.equal(Array(6).fill(50));
    expect(logs[0].msg).to.match(/^the handler for GET \/throws threw RangeError: secret, at .*http\.test\.js/);
    expect(logs[0].error).to.include({ type: "RangeError", message: "secret" });
    expect(logs[2].msg).to.include("expected a Response, got undefined");
    expect(logs[5].msg).to.include("the response body for GET /text");
  });

  it("streams both ways at once", () =>
    serve(
      (request) => new Response(request.body),
      async (get) => {
        const { readable, writable } = new TransformStream();
        const writer = writable.getWriter();
        const response = await get("/", post(readable));
        expect(response.headers.has("content-length")).to.equal(false);
        const reader = response.body.getReader();
        for (const word of ["one", "two"]) {
          await writer.write(bytesOf(word));
          expect((await reader.read()).value).to.deep.equal(bytesOf(word));
        }
        await writer.close();
        expect((await reader.read()).done).to.equal(true);
      },
    ));

  it("holds back a response that is not read", () => {
    const count = { bytes: 0 };
    return serve(
      () => new Response(countedStream(count, 32 * MiB)),
      async (get, node) => {
        const { body } = await get("/");
        expect(await standstill(node, count)).to.be.below(24 * MiB);
        expect(await lengthOf(body)).to.equal(32 * MiB);
      },
    );
  });

  it("holds back a request that is not read", () => {
    const count = { bytes: 0 };
    return serve(
      async ({ body }, node) => Response.json([await standstill(node, count), await lengthOf(body)]),
      async (get) => {
        const [ahead, length] = await (await get("/", post(countedStream(count, 32 * MiB)))).json();
        expect(ahead).to.be.below(24 * MiB);
        expect(length).to.equal(32 * MiB);
      },
    );
  });

  it("rejects with the signal's reason, and aborts the request's signal", async () => {
    let signal;
    const handler = (request, node) => node.sleep(1000, { signal: (signal = request.signal) });
    const { logs } = await serve(handler, async (get, node) => {
      expect(await rejection(get("/", { signal: AbortSignal.abort("early") }))).to.equal("early");
      const aborter = new AbortController();
      const outcome = rejection(get("/", { signal: aborter.signal }));
      await until(node, () => signal);
      aborter.abort("enough");
      expect(await outcome).to.equal("enough");
      await until(node, () => signal.aborted);
      expect(signal.reason.name).to.equal("AbortError");
      expect((await rejection(get("/", { signal: AbortSignal.timeout(10) }))).name).to.equal("TimeoutError");
    });
    expect(logs).to.deep.equal([]);
  });

  it("passes an abort on to a copy of the request", () => {
    let copy;
    const handler = (request) => new Promise(() => (copy = new Request(request)));
    return serve(handler, async (get, node) => {
      const aborter = new AbortController();
      const outcome = rejection(get("/", { signal: aborter.signal }));
      await until(node, () => copy);
      aborter.abort();
      expect((await outcome).name).to.equal("AbortError");
      await until(node, () => copy.signal.aborted);
    });
  });

  it("cancels the response's body when the client cancels or aborts", () => {
    const reasons = [];
    const handler = () => new Response(openStream(["a"], { cancel: ({ name }) => void reasons.push(name) }));
    return serve(handler, async (get, node) => {
      await (await get("/")).body.cancel();
      const aborter = new AbortController();
      const response = await get("/", { signal: aborter.signal });
      aborter.abort("enough");
      expect(await rejection(response.body.pipeTo(new WritableStream()))).to.equal("enough");
      await until(node, () => reasons.length === 2);
      expect(reasons).to.deep.equal(["AbortError", "AbortError"]);
    });
  });

  it("breaks a response whose body fails or is short, and never just ends it", async () => {
    const handler = ({ url }, node) => {
      const isShort = url.endsWith("short");
      const pull = (stream) => node.sleep(BRIEF).then(() => (isShort ? stream.close() : stream.error(new Error("no"))));
      return new Response(openStream(["a"], { pull }), { headers: isShort ? { "content-length": "5" } : {} });
    };
    const { logs } = await serve(handler, async (get) => {
      for (const path of ["/fails", "/short"]) {
        expectFailure(await rejection((await get(path)).text()), "terminated", "UND_ERR_SOCKET");
      }
    });
    expect(logs.map(({ error }) => error.message)).to.deep.equal([
      "no",
      "the body does not have the 5 bytes that its content-length says",
    ]);
  });

  it("fails a request whose body fails, at both ends", () => {
    let read;
    const handler = (request) => request.text().catch(({ name }) => new Response((read = name)));
    return serve(handler, async (get, node) => {
      const pull = (stream) => node.sleep(BRIEF).then(() => stream.error(Object.assign(new Error(), { code: "MINE" })));
      expectFailure(await rejection(get("/", post(openStream(["a"], { pull })))), "fetch failed", "MINE");
      await until(node, () => read);
      expect(read).to.equal("AbortError");
    });
  });

  it("is refused where nothing listens, and does not wait for a listener", () =>
    run(
      {
        async server(node, address) {
          expectFailure(await rejection(node.fetch(`http://${address}/`)), "fetch failed", "ECONNREFUSED");
          expect(await rejection(node.fetch("no URL"))).to.be.instanceOf(TypeError);
        },
      },
      { listen: false },
    ));

  it("refuses a long body, a long head and an unknown method", () => {
    const handler = async (request) =>
      new Response(await request.text(), { headers: request.url.endsWith("big") ? { big: "x".repeat(17_000) } : {} });
    const client = async (get) => {
      expect((await get("/", post("1234"))).status).to.equal(200);
      expect((await get("/", post("12345"))).status).to.equal(413);
      expect((await get("/", post(openStream(["123", "45"])))).status).to.equal(413);
      expect((await get("/", { headers: { big: "x".repeat(17_000) } })).status).to.equal(431);
      expect((await get("/", { method: "FROB" })).status).to.equal(400);
      expectFailure(await rejection(get("/big")), "fetch failed", "UND_ERR_HEADERS_OVERFLOW");
    };
    return serve(handler, client, { listen: { maxBodyBytes: 4 } });
  });

  it("gives up on a client that sends nothing or reads nothing", () => {
    let signal;
    const handler = async (request) => {
      if (request.method === "POST") return new Response(await request.text());
      signal = request.signal;
      return new Response(countedStream({ bytes: 0 }, Infinity));
    };
    const client = async (get, node) => {
      expect((await get("/", post(openStream(["a"])))).status).to.equal(408);
      const response = await get("/");
      await until(node, () => signal.aborted);
      expect(signal.reason.message).to.include("read nothing");
      expectFailure(await rejection(response.text()), "terminated", "UND_ERR_SOCKET");
    };
    return serve(handler, client, { listen: { clientTimeout: "50ms" } });
  });

  it("drops connections beyond maxConnections", () => {
    const client = async (get) => {
      const open = [await get("/"), await get("/")];
      expectFailure(await rejection(get("/")), "fetch failed", "UND_ERR_SOCKET");
      for (const { body } of open) await body.cancel();
    };
    return serve(() => new Response(openStream(["a"])), client, { server: { limits: { maxConnections: 2 } } });
  });

  it("makes no more requests at once than maxConnections", () => {
    const client = async (get) => {
      const { body } = await get("/");
      await fails(get("/"), "QUEUE_FULL");
      await body.cancel();
      await (await get("/")).body.cancel();
    };
    return serve(() => new Response(openStream(["a"])), client, { client: { limits: { maxConnections: 1 } } });
  });

  it("shares its ports with listen, and checks its arguments", () =>
    solo(async (node) => {
      const handler = () => new Response();
      await fails(node.listenHttp(await node.listen(0), handler), "ADDRESS_IN_USE");
      const port = await node.listenHttp(0, handler);
      await fails(node.listen(port), "ADDRESS_IN_USE");
      await fails(node.listenHttp(port, handler), "ADDRESS_IN_USE");
      expect((await node.fetch(`http://localhost:${port}`)).status).to.equal(200);
      await fails(node.listenHttp(-1, handler), "INVALID_ARGUMENT");
      await fails(node.listenHttp(0, {}), "INVALID_ARGUMENT");
      await fails(node.listenHttp(0, handler, { maxBodyBytes: "1MB" }), "INVALID_ARGUMENT");
      await fails(node.listenHttp(0, handler, { clientTimeout: 0 }), "INVALID_ARGUMENT");
    }));

  it("lets the requests in progress finish when the role returns, and breaks those that do not", async () => {
    let signal;
    await run({
      async server(node) {
        let stop = false;
        const port = await node.listenHttp(0, async (request) => {
          if (request.method === "GET") return ((signal = request.signal), new Response(openStream(["a"])));
          stop = true;
          await node.sleep(BRIEF);
          return new Response("bye");
        });
        node.on(Port, () => port);
        await node.serve({ until: () => stop });
      },
      async client(node, address) {
        const origin = `http://${address.split(":")[0]}:${await node.call(address, Port)}`;
        const endless = await node.fetch(origin);
        expect(await (await node.fetch(origin, post(""))).text()).to.equal("bye");
        expectFailure(await rejection(endless.text()), "terminated", "UND_ERR_SOCKET");
      },
    });
    expect(signal.reason.message).to.equal("the role has ended");
  });
});

onBothBackends("node.fetch", ({ solo }) => {
  it("may be handed on without its node", async () => {
    const text = await solo(async (node) => {
      const port = await node.listenHttp(0, () => new Response("hello"));
      const { fetch } = node;
      return (await fetch(`http://localhost:${port}/`)).text();
    });
    expect(text).to.equal("hello");
  });
});
