import type { Sharing } from "../platform/links.js";
import { quote } from "../platform/spelling.js";
import type { ZoneBuilder } from "../platform/zone-builder.js";
import { readProps } from "./document.js";
import type { XmlElement } from "./element.js";

const RENAMED_HOST_ATTRIBUTES = new Map([
  ["power", "speed"],
  ["availability_file", "speed_file"],
]);

const SHARINGS: Readonly<Record<string, Sharing>> = {
  SHARED: "shared",
  FATPIPE: "fatpipe",
  SPLITDUPLEX: "split-duplex",
  FULLDUPLEX: "split-duplex",
};

// Disks change no time, and coordinates count only in a Vivaldi zone.
export function readHost(element: XmlElement, zone: ZoneBuilder): void {
  const { id, speed, core, pstate, availability, state } = element.read({
    required: ["id", "speed"],
    optional: ["core", "pstate", "coordinates", "availability", "state"],
    renamed: RENAMED_HOST_ATTRIBUTES,
    unsupported: ["speed_file", "state_file"],
    children: ["prop", "disk", "mount"],
  });
  if (availability !== undefined && Number(availability) !== 1) {
    throw element.unsupported(`availability=${quote(availability)}`, "Scale the host's speed instead.");
  }
  checkOn(element, state);
  zone.host(id, {
    speed,
    cores: element.integer("core", core ?? "1"),
    pstate: element.integer("pstate", pstate ?? "0"),
    props: readProps(element),
  });
}

export function readRouter(element: XmlElement, zone: ZoneBuilder): void {
  zone.router(element.read({ required: ["id"], optional: ["coordinates"] }).id);
}

export function readLink(element: XmlElement, zone: ZoneBuilder): void {
  const { id, bandwidth, latency, sharing_policy, state } = element.read({
    required: ["id", "bandwidth"],
    optional: ["latency", "sharing_policy", "state"],
    unsupported: ["bandwidth_file", "latency_file", "state_file"],
    children: ["prop"],
  });
  checkOn(element, state);
  zone.link(id, { bandwidth, latency, sharing: readSharing(element, "sharing_policy", sharing_policy ?? "SHARED") });
}

export function readSharing(element: XmlElement, attribute: string, word: string): Sharing {
  if (word.toUpperCase() === "WIFI") throw element.unsupported("a Wi-Fi link", "Use SHARED, FATPIPE or SPLITDUPLEX.");
  return element.keyword(attribute, word, SHARINGS);
}

function checkOn(element: XmlElement, state = "ON"): void {
  if (!element.keyword("state", state, { ON: true, OFF: false })) {
    throw element.unsupported(`state="OFF"`, `Remove the attribute, or the ${element.name}.`);
  }
}
