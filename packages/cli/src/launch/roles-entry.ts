// The program that `listRoles` starts. Its one argument is the application's file.
import { messageOf } from "#core";
import { loadApp } from "../loader.js";
import type { RolesReport } from "./protocol.js";

process.on("disconnect", () => process.exit());
const report: RolesReport = await loadApp(process.argv[2] ?? "").then(
  (app) => ({ roles: Object.keys(app) }),
  (error: unknown) => ({ failure: messageOf(error) }),
);
process.send?.(report);
