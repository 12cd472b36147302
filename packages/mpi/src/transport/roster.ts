import { type DeploymentEntry, GrasError, type Node } from "#core/public";

/** An entry's port is this plus the number of earlier entries on its host. Linux gives out its own from 32,768 on. */
const FIRST_PORT = 24_000;
const LAST_PORT = 32_767;

export interface Member {
  readonly host: string;
  readonly port: number;
  readonly startTime: number;
}

/** The entries of a deployment that have one role. */
interface Roster {
  readonly members: Member[];
  readonly ranksByHost: Map<string, number[]>;
}

/** The processes of a simulation share one deployment, which need not be read by each of them. */
const rosters = new WeakMap<readonly DeploymentEntry[], Map<string, Roster>>();

/** Where each rank listens, and which of them this process is. */
export function findRanks({ deployment, host, role, ordinal }: Node): { members: readonly Member[]; rank: number } {
  let byRole = rosters.get(deployment);
  if (byRole === undefined) rosters.set(deployment, (byRole = readRosters(deployment)));
  const roster = byRole.get(role);
  const rank = roster?.ranksByHost.get(host)?.[ordinal];
  if (roster === undefined || rank === undefined) {
    const remedy = "Start it from a deployment that lists every rank: with --np, a deployment file or sim.deploy.";
    throw new GrasError("INVALID_DEPLOYMENT", `joinWorld: ${role}@${host} is not in its deployment. ${remedy}`);
  }
  if ((roster.members[rank] as Member).port > LAST_PORT) {
    const most = LAST_PORT - FIRST_PORT + 1;
    throw new GrasError("INVALID_DEPLOYMENT", `joinWorld: ${host} has over ${most} processes. Use more hosts.`);
  }
  return { members: roster.members, rank };
}

function readRosters(deployment: readonly DeploymentEntry[]): Map<string, Roster> {
  const byRole = new Map<string, Roster>();
  const nextPorts = new Map<string, number>();
  for (const { host, role, startTime = 0 } of deployment) {
    const port = nextPorts.get(host) ?? FIRST_PORT;
    nextPorts.set(host, port + 1);
    const roster: Roster = byRole.get(role) ?? { members: [], ranksByHost: new Map() };
    byRole.set(role, roster);
    const ranks = roster.ranksByHost.get(host) ?? [];
    roster.ranksByHost.set(host, ranks);
    ranks.push(roster.members.push({ host, port, startTime }) - 1);
  }
  return byRole;
}

export function addressOf({ host, port }: Member): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}
