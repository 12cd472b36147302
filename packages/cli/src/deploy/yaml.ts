import { stringify } from "yaml";

/** JSON leaves these raw, and YAML 1.1 either forbids them or reads them as line breaks. */
const FRAGILE = /[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g;

/** YAML that versions 1.1 and 1.2 read alike, since every value that is text is quoted. */
export function toYaml(document: object): string {
  const text = stringify(document, {
    // As its own version, 1.1 would make the library write the text "<<" bare, as a merge key.
    compat: "yaml-1.1",
    defaultStringType: "QUOTE_DOUBLE",
    defaultKeyType: "PLAIN",
    doubleQuotedAsJSON: true,
    aliasDuplicateObjects: false,
    lineWidth: 0,
  });
  return text.replace(FRAGILE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
