import { defineApp, message, t } from "gras-ts";

const LAPS = 3;

/** How many hops the token has made, this one included. */
const Token = message("token", t.int32);

export default defineApp({
  async node(node, [port, nextHost, nextPort, flag]) {
    const isCreator = flag === "--create-token";

    await node.listen(Number(port));
    // connect waits for the listener, so the nodes may start in any order.
    const next = await node.connect(`${nextHost}:${nextPort}`);

    if (isCreator) {
      node.log.info("Creating the token");
      await node.send(next, Token, 1);
    }

    for (let lap = 1; lap <= LAPS; lap++) {
      const { payload: hops } = await node.receive(Token);
      node.log.info(`Lap ${lap}: got token ${hops}`);

      if (isCreator && lap === LAPS) node.log.info(`The token made ${hops} hops`);
      else await node.send(next, Token, hops + 1);
    }
  },
});
