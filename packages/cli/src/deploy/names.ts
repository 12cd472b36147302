/** Leaves room in a DNS label's 63 characters for the deployment's name, a number, and the suffix of a pod. */
const MAX_HOST_CHARS = 28;

export const SECRET_SERVICE = "secret";
/** No host's label has two dashes in a row. */
export const RECORD_SERVICE = "record--setup";

/** These already mean something else inside a container. */
const RESERVED = [SECRET_SERVICE, "localhost", "ip6-localhost", "ip6-loopback", "ip6-localnet", "ip6-allnodes"];

/** A DNS label that resembles the text. It starts with a letter, as a Service's must, so it never reads as an address. */
export function toLabel(text: string, fallback: string, maxChars: number): string {
  const words: string[] =
    text
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? [];
  if (!/^[a-z]/.test(words[0] ?? "")) words.unshift(fallback);
  return words.join("-").slice(0, maxChars).replace(/-$/, "");
}

/** Gives each entry a label of its own. The first on a host whose name is already a label gets that name. */
export function nameServices<Entry extends { readonly host: string }>(
  entries: readonly Entry[],
): { entry: Entry; service: string }[] {
  const hosts = new Set(entries.map(({ host }) => host));
  const taken = new Set(RESERVED);
  return entries.map((entry) => {
    const label = toLabel(entry.host, "host", MAX_HOST_CHARS);
    const isFree = (name: string): boolean => !taken.has(name) && (name === entry.host || !hosts.has(name));
    let service = label;
    for (let count = 2; !isFree(service); count++) service = `${label}-${count}`;
    taken.add(service);
    return { entry, service };
  });
}
