import { resolveConfig } from "../config.js";
import type { Platform } from "../platform/platform.js";
import { quote } from "../platform/spelling.js";
import { checkRoot, readProp } from "./document.js";
import type { XmlElement } from "./element.js";
import type { SourceFile } from "./source.js";
import { acceptText, pathOf, readText } from "./text.js";
import { parseXml } from "./xml.js";
import { OUTERMOST, readOutermost } from "./zone-xml.js";

const UNSUPPORTED = ["trace", "trace_connect", "include", "random"];

/** Reads a SimGrid platform file of version 3, 4 or 4.1. */
export async function loadPlatform(path: string | URL): Promise<Platform> {
  const file: SourceFile = { name: pathOf(path), code: "INVALID_PLATFORM" };
  return readPlatform(parseXml(await readText(file), file));
}

/** As `loadPlatform`, from the file's text. Errors start with `fileName`. */
export function parsePlatform(text: string, fileName = "<platform>"): Platform {
  const file: SourceFile = { name: fileName, code: "INVALID_PLATFORM" };
  return readPlatform(parseXml(acceptText(text, file), file));
}

function readPlatform(root: XmlElement): Platform {
  for (const child of root.children) {
    if (child.name === "actor" || child.name === "process") {
      throw child.fault(
        `<${child.tag}> belongs in a deployment, and this file was given as the platform. Pass it as the deployment.`,
      );
    }
    if (UNSUPPORTED.includes(child.name))
      throw child.unsupported(`<${child.tag}>`, "Describe the platform without it.");
  }
  checkRoot(root, [...OUTERMOST, "config", "prop"]);
  const config = readConfig(root);
  const [zone, extra] = root.children.filter((child) => OUTERMOST.includes(child.name));
  if (!zone) throw root.fault(`the platform has no zone. Put its hosts in <zone id="world" routing="Full">.`);
  if (extra) throw extra.fault("the platform has a second outermost zone. Put everything in one.");
  const builder = readOutermost(zone);
  return builder.config(config).build();
}

function readConfig(root: XmlElement): Record<string, string> {
  const options = new Map<string, string>();
  for (const config of root.childrenNamed("config")) {
    config.read({ optional: ["id"], children: ["prop"] });
    for (const prop of config.children) {
      const { id, value } = readProp(prop);
      if (options.has(id)) throw prop.fault(`option ${quote(id)} is given twice. Keep one.`);
      // The simulation checks its options too, but by then their lines are gone.
      prop.blame(() => resolveConfig({ [id]: value.trim() }));
      options.set(id, value.trim());
    }
  }
  return Object.fromEntries(options);
}
