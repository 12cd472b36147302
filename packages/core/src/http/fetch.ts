import { isUtf8 } from "node:buffer";
import { Wait } from "../waiting/wait.js";
import { discard } from "./body-writer.js";
import { type Answer, type Client, ClientExchange, fetchFailed, type Hop } from "./client-exchange.js";
import { decoded } from "./content-coding.js";
import { copyReceived, declaredLength, fieldsToSend, findField } from "./fields.js";
import { encodeForm } from "./form.js";

const MAX_REDIRECTS = 20;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const BODY_HEADERS = ["content-encoding", "content-language", "content-location", "content-type", "content-length"];
const CREDENTIALS = ["authorization", "proxy-authorization", "cookie"];

/** Undefined if it is no URL. */
export function urlOf(input: string | URL | Request): URL | undefined {
  const text = input instanceof Request ? input.url : String(input);
  return URL.canParse(text) ? new URL(text) : undefined;
}

/** The standard's `fetch`, as Node has it: with redirects, and without CORS, cookies or a cache. */
export async function fetchThrough(
  client: Client,
  input: string | URL | Request,
  init: RequestInit | undefined,
): Promise<Response> {
  const { transport, waits } = client;
  const url = urlOf(input);
  if (url !== undefined && !transport.reaches(url)) return transport.fetchOutside(input, init);
  const request = new Request(input, init);
  const { signal, redirect } = request;
  if (request.integrity !== "") throw fetchFailed(new Error("integrity is not checked inside a deployment"));
  const headers = headersToSend(request);
  const isInMemory = init?.body !== undefined && init.body !== null && !(Symbol.asyncIterator in Object(init.body));
  const body = init?.body instanceof FormData ? await encodeForm(request, headers) : request.body;
  let hop = hopTo(new URL(request.url), request.method.toUpperCase(), headers, body, isInMemory);

  for (let redirects = 0; ; redirects++) {
    if (signal.aborted) discard(request.body, signal.reason);
    signal.throwIfAborted();
    const answer = await new Wait(waits, new ClientExchange(client, hop, request)).start(undefined);
    const location = REDIRECTS.has(answer.status) ? findField(answer.fields, "location") : undefined;
    if (location === undefined || redirect === "manual") return responseOf(answer, hop.url, redirects > 0);
    discard(answer.body);
    if (redirect === "error") throw fetchFailed(new Error("unexpected redirect"));
    if (redirects === MAX_REDIRECTS) throw fetchFailed(new Error("redirect count exceeded"));
    hop = follow(hop, answer, location, headers);
    if (!transport.reaches(hop.url)) {
      const outside = await transport.fetchOutside(hop.url, { method: hop.method, headers, body: hop.body, signal });
      return fetchedFrom(outside, outside.url, true);
    }
  }
}

function headersToSend(request: Request): Headers {
  const headers = new Headers(request.headers);
  headers.delete("host");
  if (!headers.has("accept")) headers.set("accept", "*/*");
  if (!headers.has("user-agent")) headers.set("user-agent", "node");
  return headers;
}

function hopTo(url: URL, method: string, headers: Headers, body: Hop["body"], isInMemory: boolean): Hop {
  try {
    return { url, method, fields: fieldsToSend(headers), body, declaredBytes: declaredLength(headers), isInMemory };
  } catch (cause) {
    throw fetchFailed(cause);
  }
}

/** Takes from `headers` those that must not go on. */
function follow(hop: Hop, { status, sent }: Answer, field: string, headers: Headers): Hop {
  // A header is read as Latin-1, and servers write this one in UTF-8.
  const bytes = Buffer.from(field, "latin1");
  const location = isUtf8(bytes) ? bytes.toString() : field;
  const url = URL.canParse(location, hop.url.href) ? new URL(location, hop.url) : undefined;
  if (url === undefined || !/^https?:$/.test(url.protocol) || url.username !== "" || url.password !== "") {
    throw fetchFailed(new Error(`cannot follow a redirect to ${JSON.stringify(location)}`));
  }
  if (url.origin !== hop.url.origin) for (const name of CREDENTIALS) headers.delete(name);
  if (status === 303 ? hop.method !== "HEAD" : status < 303 && hop.method === "POST") {
    for (const name of BODY_HEADERS) headers.delete(name);
    return hopTo(url, "GET", headers, null, false);
  }
  if (hop.body === null) return hopTo(url, hop.method, headers, null, false);
  if (sent === undefined) throw fetchFailed(new Error("a redirect cannot send a streamed body again"));
  return hopTo(url, hop.method, headers, sent, true);
}

function responseOf({ status, statusText, fields, body }: Answer, url: URL, redirected: boolean): Response {
  const content = body && decoded(body, findField(fields, "content-encoding"));
  try {
    const response = new Response(content, { status, statusText });
    copyReceived(fields, response.headers);
    // Whether a body comes in chunks is up to the backend.
    response.headers.delete("transfer-encoding");
    return fetchedFrom(response, url.href.replace(/#.*/s, ""), redirected);
  } catch (cause) {
    discard(content);
    throw fetchFailed(cause);
  }
}

/** Gives a response what only `fetch` can set. */
export function fetchedFrom(response: Response, url: string, redirected: boolean): Response {
  const clone = response.clone.bind(response);
  return Object.defineProperties(response, {
    url: { value: url },
    redirected: { value: redirected },
    type: { value: "basic" },
    clone: { value: () => fetchedFrom(clone(), url, redirected) },
  });
}
