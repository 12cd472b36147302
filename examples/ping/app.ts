import { defineApp, message, t } from "gras-ts";

const Ping = message("ping", t.int32);
const Pong = message("pong", t.int32);

export default defineApp({
  async server(node, [port]) {
    node.on(Ping, async (ping, client) => {
      node.log.info(`Got ping ${ping}, answering with pong 4321`);
      await node.send(client, Pong, 4321);
    });

    await node.listen(Number(port));
    node.log.info(`Listening on port ${port}`);
    await node.handle();
  },

  async client(node, [host, port]) {
    const server = await node.connect(`${host}:${port}`);
    await node.send(server, Ping, 1234);
    node.log.info("Sent ping 1234");

    const { payload: pong } = await node.receive(Pong, { from: server });
    node.log.info(`Got pong ${pong}`);
  },
});
