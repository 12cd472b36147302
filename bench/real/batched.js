import { pack, unpack } from "msgpackr";
import { rpcOver } from "./by-hand.js";

export const { listen, connect } = rpcOver((ws, receive) => {
  let batch = [];
  const flush = () => {
    ws.send(pack(batch));
    batch = [];
  };
  ws.on("message", (bytes) => unpack(bytes).forEach(receive));
  return (message) => {
    if (batch.push(message) === 1) process.nextTick(flush);
  };
});
