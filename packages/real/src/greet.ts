import type { Socket } from "node:net";
import type { WebSocket } from "ws";
import type { Context } from "./context.js";
import { freshToken, type HandshakeMessage, hear, type MessageOf, say } from "./handshake.js";
import { explainAnswer, type Setback, unauthorized } from "./setback.js";
import { Violation } from "./wire.js";

interface Outcomes {
  readonly welcomed: (welcome: MessageOf<"welcome">) => void;
  readonly fail: (setback: Setback) => void;
}

/** The dialler's side of one handshake. */
export function greet(context: Context, ws: WebSocket, socket: Socket, { welcomed, fail }: Outcomes): void {
  const { runtime, limits, access } = context;
  const { secret } = access;

  function expect<Type extends HandshakeMessage["type"]>(
    type: Type,
    then: (message: MessageOf<Type>, bytes: Buffer) => void,
  ): void {
    hear(ws, socket, (message) => {
      if (message instanceof Violation || message.type !== type) fail(explainAnswer(message, type));
      else then(message as typeof message & MessageOf<Type>, message.bytes);
    });
  }

  const introduction = { greeting: runtime.greeting(), silence: limits.silence };
  const hello = say(ws, { type: "hello", nonce: freshToken(), authenticate: secret !== undefined, ...introduction });
  if (!secret) return expect("welcome", welcomed);
  expect("challenge", (_message, challenge) => {
    say(ws, { type: "proof", proof: secret.prove("dialler", [hello, challenge]) });
    expect("welcome", (welcome, welcomeBytes) => {
      expect("proof", ({ proof }) => {
        if (secret.verify("listener", [hello, challenge, welcomeBytes], proof)) welcomed(welcome);
        else fail(unauthorized("the listener's secret is not the dialler's"));
      });
    });
  });
}
