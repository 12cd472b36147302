// What ranks say to each other. Each is a `deliver`, which a rank can see with `probe` before it travels.
import { type Infer, message, type Offer, t } from "#core/public";

const envelope = t.struct({
  /** The sender's rank in the whole world, and in the communicator. */
  from: t.uint32,
  source: t.uint32,
  /** Whether it is the sender's first to this rank. Only a rank that has restarted sends two such. */
  first: t.bool,
  /** Names the communicator. */
  context: t.string,
  /** The program's tag, or the number of a collective. */
  tag: t.uint32,
  /** The collective that the sender is in, with all that ranks must agree on. Empty for the program's own messages. */
  signature: t.string,
  shape: t.string,
  bytes: t.bytes,
});

const notice = t.struct({
  from: t.uint32,
  /**
   * - `waiting`: it has long been waiting for this rank, in the collective whose signature is `text`.
   * - `revoked`: the collective has failed, and `text` says why. A `mismatch` is one such.
   */
  kind: t.enum(["waiting", "revoked", "mismatch"]),
  context: t.string,
  collective: t.uint32,
  text: t.string,
});

export const Data = message("mpi", envelope);
export const Notice = message("mpi.notice", notice);

export type Envelope = Infer<typeof envelope>;
export type Notice = Infer<typeof notice>;

/** A message to send. */
export interface Outgoing {
  readonly envelope: Envelope;
  /** Of the values in it, which is what counts in SMPI. */
  readonly sizeBytes: number;
  /** Names the call that sends it. */
  readonly label: () => string;
}

/** A message that has been announced, and has yet to be received. */
export interface Incoming extends Offer {
  readonly payload: Envelope;
}

/** What SMPI adds to each message. */
export const HEADER_BYTES = 16;
