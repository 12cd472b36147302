// Prints the failure of one planted bug, from a process of its own.
import { check } from "gras-ts/testing";
import { bugs } from "./planted-bugs.js";

const { scenario, faults } = bugs[process.argv[2]];
await check(scenario(false), { faults }).catch((error) => process.stdout.write(error.message));
