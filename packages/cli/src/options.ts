import { statSync } from "node:fs";
import { type Command, InvalidArgumentError, Option } from "commander";
import type { LogFormat } from "./printer.js";

const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal", "silent"] as const;

export type LogLevel = (typeof LOG_LEVELS)[number];
export type Pairs = Readonly<Record<string, string>>;

/** The options of every command that runs an application. */
export interface CommonOptions {
  readonly limit?: Pairs;
  readonly logFormat: LogFormat;
  readonly logLevel: LogLevel;
}

export function addCommonOptions(command: Command): Command {
  return command
    .addOption(limitOption())
    .addOption(logFormatOption())
    .addOption(logLevelOption("the lowest level to print").default("info"));
}

export function logFormatOption(): Option {
  return new Option("--log-format <format>", "how to print logs").choices(["pretty", "json"]).default("pretty");
}

export function logLevelOption(description: string): Option {
  return new Option("--log-level <level>", description).choices(LOG_LEVELS);
}

export function limitOption(): Option {
  const description = "change a limit, such as silence:5s or maxMessageBytes:1024 (repeatable)";
  return new Option("--limit <name:value>", description).argParser(addPair);
}

/** Collects a repeatable NAME:VALUE option. NAME=VALUE means the same. */
export function addPair(text: string, earlier: Pairs | undefined): Pairs {
  const [, name, value] = /^([^:=]+)[:=](.*)$/s.exec(text) ?? [];
  if (name === undefined || value === undefined) throw new InvalidArgumentError("Write NAME:VALUE.");
  return { ...earlier, [name]: value };
}

export function wholeNumber(text: string): number {
  if (/^\d+$/.test(text) && Number.isSafeInteger(Number(text))) return Number(text);
  throw new InvalidArgumentError(`Write a whole number from 0 to ${Number.MAX_SAFE_INTEGER}.`);
}

export function flops(text: string): number {
  const amount = numberOrText(text);
  if (typeof amount === "number" && amount >= 0 && amount < Infinity) return amount;
  throw new InvalidArgumentError("Write a number, 0 or more, such as 1e6.");
}

/** A number if the text is one. Other text stays, to be read as a duration or refused by name. */
export function numberOrText(text: string): number | string {
  return text.trim() === "" || Number.isNaN(Number(text)) ? text : Number(text);
}

export function folder(text: string): string {
  if (text !== "" && statSync(text, { throwIfNoEntry: false })?.isDirectory() !== false) return text;
  throw new InvalidArgumentError("Give a folder, which need not exist yet.");
}

export function sharedModulesOption(): Option {
  return new Option("--shared-modules", "load the modules once for all simulated processes, which suits huge runs");
}
