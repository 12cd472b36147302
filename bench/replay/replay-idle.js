import { replay } from "gras-ts/testing";

await replay(new URL("../../examples/raft-kv/app.ts", import.meta.url), process.argv[2]);
console.log(JSON.stringify({ peakKiB: process.resourceUsage().maxRSS }));
