import { writeFileSync } from "node:fs";
import { format, parse } from "node:path";
import type { Command } from "commander";
import { BAD_INPUT, Failure, readingInput } from "../failure.js";
import { printable } from "../printable.js";
import { STDOUT, writeAll } from "../stdio.js";

interface ViewOptions {
  readonly output?: string;
}

const EXAMPLES = `
Examples:
  gras view sim.trace
  gras view sim.trace real.trace --output both.html`;

export function addViewCommand(program: Command): void {
  program
    .command("view")
    .summary("turn traces into a page for the browser")
    .description(
      "Write one HTML file that shows traces, and works offline. The files of one run are merged, " +
        "and different runs stand side by side.",
    )
    .argument("<trace...>", "files written by --trace")
    .option("-o, --output <file>", "where to write, or - for standard output (default: the first trace, as .html)")
    .addHelpText("after", EXAMPLES)
    .action((files: [string, ...string[]], options: ViewOptions) => readingInput(() => view(files, options)));
}

async function view(files: [string, ...string[]], options: ViewOptions): Promise<void> {
  const output = options.output ?? format({ ...parse(files[0]), base: undefined, ext: ".html" });
  const { fileError, isTrace, readTraces, renderPage } = await import("#trace");
  const page = await renderPage(await readTraces(files));
  if (output === "-") {
    writeAll(STDOUT, page);
    return;
  }
  try {
    if (!isTrace(output)) {
      writeFileSync(output, page);
      writeAll(STDOUT, `Wrote ${printable(output)}. Open it in a browser.\n`);
      return;
    }
  } catch (error) {
    throw fileError(output, "write the page", error);
  }
  throw new Failure(BAD_INPUT, `the page would overwrite the trace ${output}. Name another file with --output.`);
}
