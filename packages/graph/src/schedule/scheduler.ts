import type { Edge, Graph, Task } from "../graph/graph.js";

/** How long things take when nothing else is going on, in seconds: all that a scheduler knows of a platform. */
export interface Costs {
  /** Those that it may choose. */
  readonly hosts: readonly string[];
  compute(task: Task, host: string): number;
  /** Infinity if there is no route. */
  transfer(edge: Edge, from: string, to: string): number;
  /** The mean of `transfer` between two different hosts, if there is a quicker way than to ask for each pair. */
  meanTransfer?(edge: Edge): number;
  /** How many tasks the host runs at once at full speed. The default is 1. */
  cores?(host: string): number;
}

export interface Placement {
  readonly id: string;
  readonly host: string;
  /** A task that must end before this one starts. That is how a plan orders the tasks of a host. */
  readonly after?: string;
}

export type Plan = readonly Placement[] | { readonly tasks: readonly Placement[] };

/** A plan with the times that its planner expects. */
export interface Schedule {
  readonly makespan: number;
  /** In the order of placing. */
  readonly tasks: readonly (Placement & { readonly start: number; readonly end: number })[];
}

/** A scheduler that places every task before any runs. */
export interface Planner<Result extends Plan | Promise<Plan> = Plan | Promise<Plan>> {
  plan(graph: Graph, costs: Costs): Result;
}

/** What a scheduler sees when a task is ready. */
export interface SchedulerState {
  readonly now: number;
  /** Those that it may choose now. */
  readonly hosts: readonly string[];
  readonly costs: Costs;
  /** The edges into the task, each with the host where its source ran. */
  readonly inputs: readonly (Edge & { readonly host: string })[];
  /** How many tasks have been placed on the host, and have not ended. */
  readonly load: (host: string) => number;
}

/** Returns the host of a task whose predecessors have all ended, or undefined to be asked again when a task ends. */
export type DynamicScheduler = (task: Task, state: SchedulerState) => string | undefined;

export type SchedulerName = "heft" | "cpop" | "min-min" | "round-robin";

export type Scheduler = SchedulerName | Planner | Plan | DynamicScheduler;
