import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { GrasError } from "#core";
import type { Trace } from "../trace.js";
import { bundle } from "./bundle.js";
import { digest } from "./digest.js";
import { pack } from "./pack.js";

const MAX_RUNS = 4;

/** One HTML document that shows the runs side by side, and needs nothing else. */
export async function renderPage(traces: readonly Trace[]): Promise<string> {
  if (traces.length > MAX_RUNS) {
    const problem = `The files hold ${traces.length} runs, and a page shows at most ${MAX_RUNS}.`;
    throw new GrasError("INVALID_ARGUMENT", `${problem} Give fewer files.`);
  }
  const { script, style, body, notices } = await bundle();
  const policy = `default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(style)}; base-uri 'none'; form-action 'none'`;
  return [
    `<!doctype html>`,
    `<html lang="en">`,
    `<meta charset="utf-8">`,
    `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
    `<meta name="viewport" content="width=device-width, initial-scale=1">`,
    `<title>${escape(traces.map(({ name }) => name).join(" | "))} · gras</title>`,
    `<style>${style}</style>`,
    body.replace("<!-- notices -->", () => escape(notices)),
    // In base64, no text of the trace can be taken for markup. A browser scans an attribute faster than a script.
    ...traces.map((trace) => `<template data-run="${encode(trace)}"></template>`),
    `<script type="module">${script}</script>`,
    `</html>\n`,
  ].join("\n");
}

function encode(trace: Trace): string {
  try {
    return gzipSync(pack(digest(trace)), { level: 1 }).toString("base64");
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    const problem = `${trace.name} is too large for a page, as a browser must hold its data in one string.`;
    throw new GrasError("INVALID_ARGUMENT", `${problem} Trace a shorter run, or export this one for Perfetto.`);
  }
}

function hashOf(source: string): string {
  return `'sha256-${createHash("sha256").update(source).digest("base64")}'`;
}

function escape(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
}
