import type { DeploymentEntry } from "#core";
import { type HostSlots, loadDeployment, loadHostfile, loadPlatform, type Platform } from "#model";
import { BAD_INPUT, Failure } from "./failure.js";
import type { Files } from "./inputs.js";
import { MAX_RANKS, type RankOptions } from "./rank-flags.js";

/** What a command may have loaded already. Each is asked for only if there is no deployment file. */
export interface Loaded {
  roles(): readonly string[] | Promise<readonly string[]>;
  readonly platform?: Platform | undefined;
}

/** The entries of the deployment file, or else of `--np` and `--hostfile`. */
export async function loadEntries(files: Files, loaded: Loaded): Promise<DeploymentEntry[]> {
  const { ranks } = files;
  if (ranks === undefined) return loadDeployment(files.deployment);
  const slots = await slotsOf(ranks, files, loaded);
  const count = ranks.np ?? slots.reduce((sum, each) => sum + each.slots, 0);
  if (count > MAX_RANKS) throw new Failure(BAD_INPUT, `${files.deployment} has over ${MAX_RANKS} slots. Give --np N.`);
  const role = ranks.role ?? onlyRole(files.app, await loaded.roles());
  const { args = [] } = ranks;
  const entries: DeploymentEntry[] = [];
  // With more ranks than slots, the list is gone through again.
  for (let line = 0; entries.length < count; line++) {
    const { host, slots: room, source } = slots[line % slots.length] as HostSlots;
    for (let slot = 0; slot < room && entries.length < count; slot++) {
      entries.push(Object.defineProperty({ host, role, args, props: {} }, "source", { value: source }));
    }
  }
  return entries;
}

async function slotsOf({ np = 1, hostfile }: RankOptions, files: Files, loaded: Loaded): Promise<HostSlots[]> {
  if (hostfile !== undefined) return loadHostfile(hostfile);
  const oneOn = (host: string): HostSlots => ({ host, slots: 1, source: files.deployment });
  if (files.platform === undefined) return Array.from({ length: np }, (_, rank) => oneOn(`node-${rank}`));
  const hosts = [];
  for (const host of (loaded.platform ?? (await loadPlatform(files.platform))).hostNames()) {
    if (hosts.push(oneOn(host)) === np) break;
  }
  if (hosts.length === 0) throw new Failure(BAD_INPUT, `${files.platform} has no host to put a rank on`);
  return hosts;
}

function onlyRole(app: string, roles: readonly string[]): string {
  const [role, ...others] = roles;
  if (role === undefined) throw new Failure(BAD_INPUT, `${app} has no role`);
  if (others.length === 0) return role;
  throw new Failure(BAD_INPUT, `${app} has several roles: ${roles.join(", ")}. Say which to run, with --role NAME.`);
}
