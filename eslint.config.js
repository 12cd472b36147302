import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

/** What each package may import of the others. Imports point one way. */
const layers = {
  core: [],
  model: ["#core/errors"],
  trace: ["#core"],
  sim: ["#core", "#model", "#trace/writer"],
  real: ["#core", "#trace/writer"],
  testing: ["#core", "#sim", "#real", "#trace/writer"],
  cli: ["#core", "#model", "#sim", "#real", "#testing", "#trace", "#trace/writer"],
};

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
    },
  },
  {
    files: ["packages/*/{src,viewer}/**/*.ts"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  Object.entries(layers).map(([name, allowed]) => ({
    files: [`packages/${name}/src/**/*.ts`],
    rules: restrictImports(
      `^(?!(${allowed.join("|")})$)(#|@gras-ts/|gras-ts|(\\.\\./)+\\w+/(src|dist)/)`,
      `Of the other packages, ${name} may import ${allowed.join(", ") || "none"}.`,
    ),
  })),
  {
    files: ["examples/*/app.ts"],
    rules: {
      ...restrictImports("^(?!gras-ts$)", "An example imports only gras-ts."),
      "no-restricted-properties": ["error", { property: "mode", message: "An example never looks at the mode." }],
    },
  },
  {
    files: ["calibration/**/*.ts"],
    rules: {
      ...restrictImports("^(?!gras-ts$|node:fs$|\\.)", "The calibration is an application like a user's."),
      "no-restricted-properties": ["error", { property: "mode", message: "It never looks at the mode." }],
    },
  },
);
