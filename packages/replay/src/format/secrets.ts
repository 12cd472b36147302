/** No innocent text begins as a secret does for this long. */
const HEAD_BYTES = 32;
/** The first line of a private key in PEM. Up to half of it is the same in every key of its kind. */
const KEY_HEAD_BYTES = 64;
const KEY_BODY = /-----BEGIN [A-Z ]*PRIVATE KEY-----[^]*?([A-Za-z\d+/]{64}[^-]*)/;

/** The ways of writing a secret that start alike, so that one search finds them all. */
interface Mask {
  readonly head: Buffer;
  readonly forms: Buffer[];
}

/** What a recording must not hold. It is also found as JSON has it, and where an excerpt has cut off its end. */
export class Secrets {
  private readonly masks: Mask[] = [];

  constructor(secrets: readonly Buffer[]) {
    for (const secret of secrets) {
      const body = KEY_BODY.exec(secret.toString())?.[1]?.trimEnd();
      const text = body ?? secret.toString();
      const forms = [body === undefined ? secret : Buffer.from(body), Buffer.from(JSON.stringify(text).slice(1, -1))];
      for (const form of forms) this.add(form, body === undefined ? HEAD_BYTES : KEY_HEAD_BYTES);
    }
  }

  areIn(text: string): boolean {
    const bytes = Buffer.from(text);
    return this.masks.some(({ head }) => bytes.includes(head));
  }

  /** Puts asterisks in their place, from `start` on. */
  overwrite(bytes: Buffer, start: number): void {
    for (const { head, forms } of this.masks) {
      for (let at = start; (at = bytes.indexOf(head, at)) !== -1;) {
        const rest = bytes.subarray(at);
        bytes.fill("*", at, (at += Math.max(...forms.map((form) => commonBytes(form, rest)))));
      }
    }
  }

  private add(form: Buffer, headBytes: number): void {
    const head = form.subarray(0, headBytes);
    const mask = this.masks.find((each) => each.head.equals(head));
    if (mask) mask.forms.push(form);
    else if (head.length > 0) this.masks.push({ head, forms: [form] });
  }
}

function commonBytes(a: Buffer, b: Buffer): number {
  const different = a.findIndex((byte, index) => byte !== b[index]);
  return different === -1 ? a.length : different;
}
