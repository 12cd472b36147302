import { rpc, t } from "gras-ts";
import { runProcess } from "gras-ts/real";

const Add = rpc("add", t.struct({ a: t.int32, b: t.int32 }), t.int32);
const Echo = rpc("echo", t.matrix(t.float64), t.matrix(t.float64));

export function listen() {
  return new Promise((resolve, reject) => {
    runProcess(async (node) => {
      node.on(Add, ({ a, b }) => a + b);
      node.on(Echo, (matrix) => matrix);
      resolve(await node.listen(0));
      await node.serve();
    }).catch(reject);
  });
}

export function connect(port, work) {
  return runProcess(async (node) => {
    const server = await node.connect(`127.0.0.1:${port}`);
    return work({ add: (terms) => node.call(server, Add, terms), echo: (matrix) => node.call(server, Echo, matrix) });
  });
}
