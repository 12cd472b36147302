import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { formatAddress } from "#core";

interface Stay {
  socket: Duplex;
  readonly from: string;
  readonly deadline: NodeJS.Timeout;
}

/** The sockets of one port that have proved nothing yet. Their number and their time are bounded. */
export class Lobby {
  readonly #stays = new Map<Duplex, Stay>();
  readonly #capacity: number;
  readonly #seconds: number;
  readonly #report: (from: string, why: string) => void;

  constructor(capacity: number, seconds: number, report: (from: string, why: string) => void) {
    this.#capacity = capacity;
    this.#seconds = seconds;
    this.#report = report;
  }

  /** When it is full the oldest is dropped, so idle sockets cannot lock good clients out. */
  admit(socket: Socket): void {
    if (this.#stays.size >= this.#capacity) {
      const [oldest] = this.#stays.keys();
      if (oldest) this.drop(oldest);
    }
    const expire = (): void => this.drop(stay.socket, `its handshake took more than ${this.#seconds} s`);
    const stay: Stay = {
      socket,
      from: formatAddress(socket.remoteAddress ?? "unknown", socket.remotePort ?? 0),
      // If this process was the slow one, what the peer sent is read before the immediate runs.
      deadline: setTimeout(() => setImmediate(expire), this.#seconds * 1000),
    };
    this.#enter(stay);
  }

  /** A TLS socket takes the place, and the deadline, of the socket under it. */
  replace(socket: Duplex, successor: Duplex): void {
    const stay = this.#stays.get(socket);
    if (!stay) return void successor.destroy();
    this.#stays.delete(socket);
    stay.socket = successor;
    this.#enter(stay);
  }

  has(socket: Duplex): boolean {
    return this.#stays.has(socket);
  }

  /** Stops watching a socket, and leaves it open. */
  release(socket: Duplex): void {
    clearTimeout(this.#stays.get(socket)?.deadline);
    this.#stays.delete(socket);
  }

  /** Closes a socket that is still here. A reason is reported. */
  drop(socket: Duplex, why?: string): void {
    const stay = this.#stays.get(socket);
    if (!stay) return;
    if (why !== undefined) this.#report(stay.from, why);
    this.release(socket);
    socket.destroy();
  }

  clear(): void {
    for (const socket of this.#stays.keys()) this.drop(socket);
  }

  #enter(stay: Stay): void {
    const { socket } = stay;
    this.#stays.set(socket, stay);
    socket.on("error", () => socket.destroy()).once("close", () => this.release(socket));
  }
}
