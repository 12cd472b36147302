import { readJsonDeployment } from "./deployment-json.js";
import { readXmlDeployment } from "./deployment-xml.js";
import type { DeploymentEntry } from "./entry.js";
import { parseJson } from "./json.js";
import { Place, type SourceFile } from "./source.js";
import { pathOf, readText } from "./text.js";
import { parseXml } from "./xml.js";

/** Reads a deployment in SimGrid's XML or in JSON. The contents tell which, whatever the file's name. */
export async function loadDeployment(path: string | URL): Promise<DeploymentEntry[]> {
  const file: SourceFile = { name: pathOf(path), code: "INVALID_DEPLOYMENT" };
  const entries = readEntries(await readText(file), file);
  if (entries.length === 0) throw new Place(file, 1).fault("the deployment has no process. List at least one.");
  return entries;
}

function readEntries(text: string, file: SourceFile): DeploymentEntry[] {
  const start = text.trimStart();
  if (start === "") return [];
  return start.startsWith("<") ? readXmlDeployment(parseXml(text, file)) : readJsonDeployment(parseJson(text, file));
}
