import { defineApp } from "gras-ts";

export default defineApp({
  async client(node) {
    let counter: number | undefined;

    const repeating = node.every("1s", () => {
      if (counter === undefined) {
        node.log.info("Repeating timer: nothing to do yet");
        return;
      }
      counter--;
      node.log.info(`Repeating timer: counter is ${counter}`);
      if (counter === 0) repeating.cancel();
    });

    const startCountdown = () => {
      counter = 5;
      node.log.info(`Delayed timer: counter set to ${counter}`);
    };
    const delayed = node.after("1s", startCountdown);
    node.log.info("Set a repeating timer and a delayed one");

    // Timers run only inside handle and serve, so the delayed one is due after this sleep but has not run.
    await node.sleep("1s");
    delayed.cancel();
    node.after("1s", startCountdown);
    node.log.info("Cancelled the delayed timer and set it again");

    await node.serve({ until: () => counter === 0 });
    node.log.info("Done");
  },
});
