import { isIP } from "node:net";
import { GrasError, isLoopback } from "#core";
import type { ProcessOptions } from "./options.js";
import { Secret, secretFromEnvironment } from "./secret.js";
import { Tls } from "./tls.js";

/** What a process asks of its peers, and shows to them. */
export interface Access {
  readonly secret: Secret | undefined;
  readonly tls: Tls | undefined;
}

/** Throws if the options are unusable, or would open the process to a network by accident. */
export function resolveAccess({ secret = secretFromEnvironment(), insecure, tls, bind }: ProcessOptions): Access {
  if (secret === undefined && insecure !== true && !staysOnMachine(bind)) {
    throw new GrasError(
      "INVALID_ARGUMENT",
      `listening on ${bind} goes beyond loopback, and needs a shared secret. Set GRAS_SECRET or GRAS_SECRET_FILE, ` +
        "or let in anyone who can reach it with --insecure (in runProcess, insecure: true).",
    );
  }
  return {
    secret: secret === undefined ? undefined : new Secret(secret),
    tls: tls === undefined ? undefined : new Tls(tls),
  };
}

function staysOnMachine(bind = "localhost"): boolean {
  return bind === "localhost" || (isIP(bind) !== 0 && isLoopback(bind));
}
