import { CheckedCosts } from "./costs.js";
import type { Placement, Planner } from "./scheduler.js";

/** Deals the tasks to the hosts in turn, in the order of the graph. It does not order the tasks of a host. */
export const roundRobin: Planner<{ readonly tasks: readonly Placement[] }> = {
  plan({ tasks }, costs) {
    const checked = new CheckedCosts(costs);
    let turn = 0;
    return {
      tasks: tasks.map((task) => {
        const hosts = checked.hostsFor(task);
        return { id: task.id, host: task.host ?? (hosts[turn++ % hosts.length] as string) };
      }),
    };
  },
};
