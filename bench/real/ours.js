import { rpc, stream, t } from "gras-ts";
import { runProcess } from "gras-ts/real";

const Note = t.struct({ seq: t.int32, text: t.string });
const Ping = rpc("ping", Note, Note);
const Notes = stream("notes", t.int32, Note);
const Echo = rpc("echo", t.matrix(t.float64), t.matrix(t.float64));

export function listen(options) {
  return new Promise((resolve, reject) => {
    runProcess(async (node) => {
      node.on(Ping, (note) => note);
      node.on(Echo, (matrix) => matrix);
      node.on(Notes, async function* (count) {
        for (let seq = 0; seq < count; seq++) yield { seq, text: "hello" };
      });
      resolve(await node.listen(0));
      await node.serve();
    }, options).catch(reject);
  });
}

export function connect(port, work, options) {
  return runProcess(async (node) => {
    const server = await node.connect(`127.0.0.1:${port}`);
    return work({
      ping: (note) => node.call(server, Ping, note),
      echo: (matrix) => node.call(server, Echo, matrix),
      notes: (count) => node.stream(server, Notes, count),
    });
  }, options);
}
