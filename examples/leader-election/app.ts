import { defineApp, GrasError, type Node, rpc, t } from "gras-ts";

const PORT = 4000;
/** Seconds between heartbeats, and the longest wait for an answer. */
const BEAT = 0.25;
/** A member that backs another promises to back nobody else for this long. */
const PROMISE = 1;
/** A leader relies on a majority's promises for less than that, as clocks drift. */
const LEASE = 0.8;

const Answer = t.struct({ term: t.int32, yes: t.bool });
const Vote = rpc("vote", t.int32, Answer);
const Heartbeat = rpc("heartbeat", t.int32, Answer);

/** Raft's election, with leases in place of a disk: at any instant, at most one member leads. */
export class Member {
  term = 0;
  #backs: string | undefined;
  #promisedUntil: number;
  #leadsUntil = 0;

  constructor(readonly node: Node) {
    // A crash keeps no memory, so it sits out any promise that it may have made in an earlier life.
    this.#promisedUntil = node.now() + PROMISE;
  }

  get leads(): boolean {
    return this.node.now() < this.#leadsUntil;
  }

  async run(duration: number) {
    this.node.on(Vote, (term, { host }) => this.#answer(term > this.term, term, host));
    this.node.on(Heartbeat, (term, { host }) => this.#answer(term >= this.term, term, host));
    await this.node.listen(PORT);
    await Promise.race([this.node.serve({ duration }), this.#campaign()]);
  }

  #answer(isCurrent: boolean, term: number, host: string) {
    const yes = isCurrent && (host === this.#backs || this.node.now() >= this.#promisedUntil);
    if (yes) {
      if (term > this.term || host !== this.#backs) this.node.log.info(`Backs ${host} in term ${term}`);
      this.term = term;
      this.#backs = host;
      this.#promisedUntil = this.node.now() + PROMISE;
    }
    return { term: this.term, yes };
  }

  async #campaign() {
    while (true) {
      // A random wait makes it rare for two to stand at once and split the vote.
      await this.node.sleep(Math.max(0, this.#promisedUntil - this.node.now()) + PROMISE * this.node.random());
      if (this.node.now() < this.#promisedUntil) continue;

      const term = ++this.term;
      if (!(await this.#canvass(Vote, term))) continue;
      this.node.log.info(`Leads in term ${term}`);
      while (await this.#canvass(Heartbeat, term)) await this.node.sleep(BEAT);
      this.node.log.info(`Steps down from term ${term}`);
    }
  }

  /** Asks every member for its backing. A majority starts or renews the lease, and anything less ends it. */
  async #canvass(type: typeof Vote, term: number): Promise<boolean> {
    const askedAt = this.node.now();
    const others = this.node.deployment.filter(({ host }) => host !== this.node.host);
    const own = this.#answer(term === this.term, term, this.node.host);
    const answers = [own, ...(await Promise.all(others.map(({ host }) => this.#ask(host, type, term))))];

    this.term = Math.max(this.term, ...answers.map((answer) => answer.term));
    const won = term === this.term && answers.filter(({ yes }) => yes).length > answers.length / 2;
    this.#leadsUntil = won ? askedAt + LEASE : 0;
    return won;
  }

  async #ask(host: string, type: typeof Vote, term: number) {
    try {
      return await this.node.call(`${host}:${PORT}`, type, term, { timeout: BEAT });
    } catch (error) {
      if (error instanceof GrasError && ["TIMEOUT", "CONNECTION_LOST"].includes(error.code))
        return { term, yes: false };
      throw error;
    }
  }
}

export default defineApp({
  /** Takes part for this many seconds, or for ever. */
  member: (node, [seconds = "Infinity"]) => new Member(node).run(Number(seconds)),
});
