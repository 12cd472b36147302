// Makes X.509 certificates when the tests run, so that the repository holds no key and the tests need no openssl.
import { generateKeyPairSync, randomInt, sign, X509Certificate } from "node:crypto";

function der(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}

const sequence = (...parts) => der(0x30, ...parts);
const ED25519 = sequence(der(6, [43, 101, 112]));
const commonName = (text) => sequence(der(0x31, sequence(der(6, [85, 4, 3]), der(12, text))));
const extension = (id, value) => sequence(der(6, [85, 29, id]), der(4, value));
const IS_AUTHORITY = extension(19, sequence(der(1, [255])));
const isHost = (name) => extension(17, sequence(der(0x82, name)));

function daysFromNow(days) {
  const stamp = new Date(Date.now() + days * 86_400_000).toISOString();
  return der(0x18, `${stamp.replace(/\D/g, "").slice(0, 14)}Z`);
}

function certify(name, purpose, days, issuer) {
  const { publicKey, privateKey: key } = generateKeyPairSync("ed25519");
  const body = sequence(
    der(0xa0, der(2, [2])),
    der(2, [1, randomInt(256), randomInt(256)]),
    ED25519,
    commonName(issuer?.name ?? name),
    sequence(daysFromNow(-2), daysFromNow(days)),
    commonName(name),
    publicKey.export({ type: "spki", format: "der" }),
    der(0xa3, sequence(purpose)),
  );
  const signed = sequence(body, ED25519, der(3, [0], sign(null, body, issuer?.key ?? key)));
  return { cert: new X509Certificate(signed).toString(), key: key.export({ type: "pkcs8", format: "pem" }) };
}

/** `issue(host)` gives a certificate and its key, valid for `days` more days. */
export function makeAuthority(name) {
  const { cert, key } = certify(name, IS_AUTHORITY, 1);
  return { ca: cert, issue: (host, days = 1) => certify(host, isHost(host), days, { name, key }) };
}
