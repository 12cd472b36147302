import { GrasError } from "./errors.js";
import type { Node } from "./node.js";

/** The code of one process. It reaches the world only through `node`. */
export type Role<Result = unknown> = (node: Node, args: string[]) => Result | Promise<Result>;

/** An application: its roles, by name. */
export type App = Readonly<Record<string, Role>>;

/** One process of a deployment. */
export interface DeploymentEntry {
  readonly host: string;
  readonly role: string;
  readonly args: readonly string[];
  readonly props: Readonly<Record<string, string>>;
  /** Seconds from the start of the run. */
  readonly startTime?: number;
  readonly killTime?: number;
  /** Starts again when its host comes back. */
  readonly restart?: boolean;
  /** The run does not wait for it. */
  readonly daemon?: boolean;
}

export function defineApp<Roles extends App>(roles: Roles): Roles {
  for (const [name, role] of Object.entries<unknown>(roles)) {
    if (typeof role !== "function") {
      throw new GrasError("INVALID_ARGUMENT", `defineApp: role "${name}" must be a function, got ${typeof role}`);
    }
  }
  return roles;
}

export function findRole(app: App, name: string): Role {
  const role = Object.hasOwn(app, name) ? app[name] : undefined;
  if (typeof role === "function") return role.bind(app);
  const known = Object.keys(app).join(", ") || "none";
  throw new GrasError("UNKNOWN_ROLE", `unknown role "${name}". The application's roles are: ${known}.`);
}

/** An entry as it may be written in code. */
export type EntryInput = Pick<DeploymentEntry, "host" | "role"> & Partial<DeploymentEntry>;

/** A copy that no role can change, since every process of a simulation sees the same one. */
export function freezeDeployment(entries: readonly EntryInput[]): readonly DeploymentEntry[] {
  return Object.freeze(
    entries.map((entry) =>
      Object.freeze({
        ...entry,
        args: Object.freeze([...(entry.args ?? [])]),
        props: Object.freeze({ ...entry.props }),
      }),
    ),
  );
}
