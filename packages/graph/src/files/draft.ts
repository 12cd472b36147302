import { type Dimension, type Place, SIZE, SPEED, TIME, toAmount } from "#model";
import { Dag } from "../graph/dag.js";
import { type Edge, type Graph, MAX_EDGES, MAX_TASKS, type Task } from "../graph/graph.js";

export const SECONDS: Dimension = { ...TIME, remedy: () => "Write seconds, as in 13.39." };
export const BYTES: Dimension = { ...SIZE, remedy: () => "Write bytes, as in 4222080." };
export const FLOPS: Dimension = { ...SPEED, remedy: () => 'Write flops, as in "2e9".' };

/** A finite number, 0 or more. Errors name the place, the `subject` and its `field`. */
export function readAmount(
  text: string | undefined,
  unit: Dimension,
  place: Place,
  subject: string,
  field: string,
): number {
  return place.blame(() => toAmount(text, unit, subject, field));
}

/** A graph as it is read, with the line that each task and edge comes from. */
export class Draft {
  readonly tasks: Task[] = [];
  readonly edges: Edge[] = [];
  readonly #places: Record<"tasks" | "edges", Place[]> = { tasks: [], edges: [] };

  /** Returns its index. */
  addTask(task: Task, place: Place): number {
    if (this.tasks.length === MAX_TASKS) throw tooMany(place, MAX_TASKS, "tasks");
    this.#places.tasks.push(place);
    return this.tasks.push(task) - 1;
  }

  /** Returns its index. A few lines can make very many edges, so the limit is checked as they come. */
  addEdge(edge: Edge, place: Place): number {
    if (this.edges.length === MAX_EDGES) throw tooMany(place, MAX_EDGES, "edges");
    this.#places.edges.push(place);
    return this.edges.push(edge) - 1;
  }

  /** Throws for a duplicate id, an unknown task or a cycle. */
  check(): Required<Graph> {
    const blame = (list: "tasks" | "edges", index: number, fault: string): Error =>
      (this.#places[list][index] as Place).fault(fault);
    return new Dag(this, () => undefined, blame).graph;
  }
}

function tooMany(place: Place, limit: number, what: string): Error {
  return place.fault(`the graph has more than ${limit} ${what}. Make it smaller.`);
}
