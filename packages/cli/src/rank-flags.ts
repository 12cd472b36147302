import { type Command, InvalidArgumentError, Option } from "commander";

export const MAX_RANKS = 1_000_000;

/** What `mpirun` is given, in place of a deployment file. */
export interface RankOptions {
  readonly np?: number;
  readonly hostfile?: string;
  readonly role?: string;
  /** Those after the application. */
  readonly args?: readonly string[];
}

/** Call it after the argument for the application has been added. */
export function addRankOptions(command: Command): Command {
  const option = (flags: string, description: string): Option => new Option(flags, description).conflicts("deployment");
  return command
    .argument("[args...]", "with --np or --hostfile: the arguments of every rank")
    .addOption(option("--np <n>", "run this many processes of one role, in place of a deployment").argParser(rankCount))
    .addOption(option("--hostfile <file>", "their hosts, as for mpirun (default: the platform's, or one each)"))
    .addOption(option("--role <name>", "their role (default: the application's only one)"));
}

/** The flags that say the same again. The arguments go after the application. */
export function rankFlags({ np, hostfile, role }: RankOptions): string[] {
  return Object.entries({ np, hostfile, role }).flatMap(([name, value]) =>
    value === undefined ? [] : [`--${name}=${value}`],
  );
}

function rankCount(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= MAX_RANKS) return Number(text);
  throw new InvalidArgumentError(`Write a whole number from 1 to ${MAX_RANKS}.`);
}
