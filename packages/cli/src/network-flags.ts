import { readFileSync } from "node:fs";
import { type Command, InvalidArgumentError, Option } from "commander";
import type { ProcessOptions } from "#real";
import { BAD_INPUT, Failure } from "./failure.js";
import type { Pairs } from "./options.js";

/** The flags of `gras node` that say where it listens, whom it lets in, and how it finds its peers. */
export interface NetworkFlags {
  readonly bind?: string;
  readonly openHttp?: readonly number[];
  readonly resolve?: Pairs;
  readonly healthPort?: number;
  readonly secretFile?: string;
  readonly insecure?: boolean;
  readonly tlsCa?: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly tlsRequireClientCert?: boolean;
  readonly exposeStacks?: boolean;
}

export function addNetworkFlags(command: Command): Command {
  return command
    .option("--bind <address>", "the address to listen on, or :: for every address (default: loopback)")
    .option("--open-http <port>", "let this HTTP port be reached from beyond loopback (repeatable)", addPort)
    .option("--resolve <name=dnsname>", "dial a host, or host:port, by these DNS names or URLs (repeatable)", addHost)
    .option("--health-port <n>", "answer GET /healthz on this port", portNumber)
    .option("--secret-file <file>", "the shared secret (default: from GRAS_SECRET or GRAS_SECRET_FILE)")
    .option("--insecure", "allow listening beyond loopback with no secret")
    .addOption(new Option("--tls-ca <file>", "use TLS, and trust only these authorities").env("GRAS_TLS_CA_FILE"))
    .addOption(new Option("--tls-cert <file>", "use TLS, and show this certificate").env("GRAS_TLS_CERT_FILE"))
    .addOption(new Option("--tls-key <file>", "the certificate's private key").env("GRAS_TLS_KEY_FILE"))
    .option("--tls-require-client-cert", "let in only diallers with a certificate from the CA")
    .option("--expose-stacks", "show callers the stack of what an RPC callback threw");
}

/** Reads the files that the flags name. The health port is left out: the command opens it before the role starts. */
export async function readNetworkFlags(flags: NetworkFlags): Promise<ProcessOptions> {
  const { secretFromEnvironment, secretFromFile } = await import("#real");
  const { bind, openHttp, resolve: hosts, insecure, exposeStacks, secretFile } = flags;
  const secret = secretFile === undefined ? secretFromEnvironment() : secretFromFile(secretFile);
  const tls = {
    ca: readPem("--tls-ca", flags.tlsCa),
    cert: readPem("--tls-cert", flags.tlsCert),
    key: readPem("--tls-key", flags.tlsKey),
    requireClientCert: flags.tlsRequireClientCert,
  };
  const usesTls = Object.values(tls).some((value) => value !== undefined);
  return { bind, openHttp, hosts, secret, insecure, exposeStacks, tls: usesTls ? tls : undefined };
}

function readPem(flag: string, file: string | undefined): Buffer | undefined {
  try {
    return file === undefined ? undefined : readFileSync(file);
  } catch (error) {
    throw new Failure(BAD_INPUT, `${flag}: cannot read ${file}: ${(error as Error).message}`);
  }
}

/** What is dialled has no "=", so the last one ends the host's name, whatever that holds. */
function addHost(text: string, earlier: Pairs | undefined): Pairs {
  const [, name, value] = /^(.+)=([^=]+)$/s.exec(text) ?? [];
  if (name === undefined || value === undefined) {
    throw new InvalidArgumentError("Write NAME=DNSNAME or NAME:PORT=DNSNAME.");
  }
  return { ...earlier, [name]: value };
}

export function addPort(text: string, earlier: readonly number[] = []): number[] {
  return [...earlier, portNumber(text)];
}

export function portNumber(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError("Write a port from 1 to 65535.");
}
