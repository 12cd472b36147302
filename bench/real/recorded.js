// gras-ts with both processes recording, into a folder that goes when they exit.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as ours from "./ours.js";

const record = mkdtempSync(join(tmpdir(), "gras-bench-"));
process.on("exit", () => rmSync(record, { recursive: true }));

export const listen = () => ours.listen({ record });
export const connect = (port, work) => ours.connect(port, work, { record });
