const computed = (...ids) => ids.map((id) => `Computed task ${id}`);

function asyncComms(progress) {
  return ([sender, first, second]) => ({
    [`sender@${sender}`]: [...[0, 1, 2, 3].map((id) => `Sending task ${id}`), ...progress, "All 4 tasks were taken"],
    [`receiver@${first}`]: [...computed(0, 2), "Done"],
    [`receiver@${second}`]: [...computed(1, 3), "Done"],
  });
}

/** What each process of each example logs, given its hosts in the order of the deployment. */
export const EXPECTED = {
  ping: ([server, client]) => ({
    [`server@${server}`]: ["Listening on port 4000", "Got ping 1234, answering with pong 4321"],
    [`client@${client}`]: ["Sent ping 1234", "Got pong 4321"],
  }),
  mmrpc: ([server, client]) => ({
    [`server@${server}`]: ["Listening on port 4000", "Multiplying 128x128 by 128x128"],
    [`client@${client}`]: ["Sending two random 128x128 matrices", "All 16384 cells of the product are correct"],
  }),
  "token-ring": ([creator, ...others]) => {
    const laps = (first) => [0, 1, 2].map((lap) => `Lap ${lap + 1}: got token ${first + 5 * lap}`);
    return {
      [`node@${creator}`]: ["Creating the token", ...laps(5), "The token made 15 hops"],
      ...Object.fromEntries(others.map((host, index) => [`node@${host}`, laps(index + 1)])),
    };
  },
  timer: ([host]) => ({
    [`client@${host}`]: [
      "Set a repeating timer and a delayed one",
      "Cancelled the delayed timer and set it again",
      "Repeating timer: nothing to do yet",
      "Repeating timer: nothing to do yet",
      "Delayed timer: counter set to 5",
      ...[4, 3, 2, 1, 0].map((counter) => `Repeating timer: counter is ${counter}`),
      "Done",
    ],
  }),
  "master-worker": ([master, near, forwarder, ...far]) => ({
    [`master@${master}`]: [
      ...[0, 1, 2, 3, 4, 5, 6, 7].map((id) => `Gave task ${id} to ${id % 2 ? forwarder : near}`),
      `Stopped ${near}, ${forwarder}`,
    ],
    [`worker@${near}`]: [...computed(0, 2, 4, 6), "Stopped"],
    [`forwarder@${forwarder}`]: [
      ...[1, 3, 5, 7].map((id, turn) => `Passed task ${id} to ${far[turn % 2]}`),
      `Stopped ${far.join(", ")}`,
    ],
    [`worker@${far[0]}`]: [...computed(1, 5), "Stopped"],
    [`worker@${far[1]}`]: [...computed(3, 7), "Stopped"],
  }),
  "async-comms": asyncComms([]),
};

/** The same, for the other deployments of async-comms. */
export const ASYNC_STYLES = {
  "wait-all.json": asyncComms([]),
  "wait-any.json": asyncComms([3, 2, 1, 0].map((left) => `A task was taken, ${left} to go`)),
};
