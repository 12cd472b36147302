import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

/** What each package may import of the others. Imports point one way. */
const packages = {
  core: [],
  model: ["#core/errors"],
  trace: ["#core"],
  sim: ["#core", "#model", "#trace/writer"],
  replay: ["#core", "#sim", "#trace/writer"],
  real: ["#core", "#replay", "#trace/writer"],
  testing: ["#core", "#sim", "#real", "#replay", "#trace/writer"],
  graph: ["#core", "#core/public", "#model", "#trace/writer"],
  mpi: ["#core/public"],
  calibration: ["gras-ts"],
  cli: ["#core", "#core/errors", "#graph", "#model", "#sim", "#real", "#replay", "#testing", "#trace", "#trace/writer"],
};

/**
 * The layers inside a package's src/, lowest first. Each imports only from itself and those before it, and those in
 * one inner list not from each other. index.ts and public.ts may import anything. .dependency-cruiser.js enforces it.
 */
export const folders = {
  core: [
    "spelling.ts",
    "errors.ts",
    "base/",
    "data/",
    "api/",
    "waiting/",
    "messaging/",
    "dispatch/",
    "storage/",
    "http/",
    "process/",
  ],
  model: [
    "size-factors.ts",
    ["config.ts", "heap.ts"],
    "validation/",
    "profiles/",
    "routing/",
    "platform/",
    "sharing/",
    "files/",
  ],
  sim: [
    "kernel/",
    "network/",
    "http/",
    "disk/",
    "sandbox/",
    ["modules/", "process/"],
    "faults/",
    "run/",
    "register.ts",
  ],
  replay: ["format/", "boundary/", ["record/", "play/"]],
  real: ["transport/", "handshake/", ["dial/", "accept/", "disk/"], "http/", "process/"],
  testing: [
    ["memory-trace.ts", "minimise.ts", "option-names.ts", "replay.ts", "replay-recording.ts", "timeline.ts"],
    "attempt.ts",
    ["failure.ts", "failure-signature.ts"],
    "saving.ts",
    "check/plan/",
    "check/strategy/",
    "check/learning/",
    ["check/", "explore/", "history/", "both/"],
  ],
  graph: ["graph/", "schedule/", ["files/", "simulate/", "run/"]],
  mpi: [
    "api.ts",
    "arguments.ts",
    "transport/",
    "matching/",
    "collectives/",
    "point-to-point.ts",
    "communicator.ts",
    "join.ts",
  ],
  calibration: [["measurements.ts", "median.ts", "settings.ts"], "fit/", "measure/", "summary.ts", "xml.ts", "app.ts"],
};

/** A relative path into a package, which would go round its entry points. */
const OTHER_PACKAGE = "(\\.\\./)+\\w+/(src|dist)/";

const restrictImports = (regex, message) => ({
  "no-restricted-imports": ["error", { patterns: [{ regex, message }] }],
});

export default defineConfig(
  globalIgnores(["**/dist/", "test/**/fixtures/"]),
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: "error" } },
  { files: ["**/test/**", "**/*.test.js"], languageOptions: { globals: globals.mocha } },
  {
    files: ["**/*.ts"],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/no-confusing-void-expression": [
        "error",
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      "@typescript-eslint/no-unnecessary-condition": ["error", { allowConstantLoopConditions: true }],
      // A lower layer hands back, as an interface, the object that a higher one gave it. Only a cast can say so.
      "@typescript-eslint/no-unsafe-class-instance-assignment": "off",
    },
  },
  {
    files: ["packages/*/{src,viewer}/**/*.ts"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  Object.entries(packages).map(([name, allowed]) => ({
    files: [`packages/${name}/src/**/*.ts`],
    rules: restrictImports(
      `^(?!(${allowed.join("|")})$)(#|@gras-ts/|gras-ts|${OTHER_PACKAGE})`,
      `Of the other packages, ${name} may import ${allowed.join(", ") || "none"}.`,
    ),
  })),
  {
    files: ["examples/*/*.ts"],
    rules: {
      ...restrictImports("^(?!gras-ts(/graph|/mpi)?$|\\./)", "An example imports only gras-ts and its own files."),
      "no-restricted-properties": ["error", { property: "mode", message: "An example never looks at the mode." }],
    },
  },
  {
    files: ["examples/workflow/graph.ts"],
    rules: restrictImports("^(?!gras-ts(/graph)?$|node:fs$)", "It imports only gras-ts, and what reads its data."),
  },
  {
    files: ["packages/graph/src/run/*.ts"],
    rules: {
      ...restrictImports(
        `^(?!#core/public$|node:crypto$|\\.)|^${OTHER_PACKAGE}`,
        "A graph runs on the public node alone.",
      ),
      "no-restricted-properties": ["error", { property: "mode", message: "It never looks at the mode." }],
    },
  },
  {
    files: ["packages/calibration/src/**/*.ts"],
    rules: {
      ...restrictImports(
        `^(?!gras-ts$|node:fs$|\\.)|^${OTHER_PACKAGE}`,
        "The calibration is an application like a user's.",
      ),
      "no-restricted-properties": ["error", { property: "mode", message: "It never looks at the mode." }],
    },
  },
);
