import type { Description, Matrix, WaitOptions } from "#core/public";

export const ALGORITHMS = {
  barrier: ["default"],
  bcast: ["default", "binomial_tree"],
  reduce: ["default", "binomial"],
  allreduce: ["default", "rdb", "lr"],
  scan: ["default"],
  gather: ["default"],
  allgather: ["default", "ring"],
  scatter: ["default"],
  alltoall: ["default", "ring", "pair", "bruck"],
} as const;

/** How each collective is done, by SMPI's names. Every rank must choose alike. */
export type Algorithms = { readonly [Name in keyof typeof ALGORITHMS]?: (typeof ALGORITHMS)[Name][number] };

export interface WorldOptions {
  readonly algorithms?: Algorithms;
}

export type TypedArray =
  | Int8Array
  | Uint8Array
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | BigInt64Array
  | BigUint64Array
  | Float32Array
  | Float64Array;

export type OperatorName = "sum" | "prod" | "min" | "max";
type Numeric = number | bigint | TypedArray | Matrix<TypedArray> | readonly number[] | readonly bigint[];

/** A name works element by element. A function gets the lower ranks' value first, and must be associative. */
export type Operator<T> = ([T] extends [Numeric] ? OperatorName : never) | ((lower: T, higher: T) => T);

/** Whose a message is. */
export interface Status {
  readonly source: number;
  readonly tag: number;
}

export interface SendOptions {
  /** From 0, which is the default, to 2^31 - 1. */
  readonly tag?: number | undefined;
}

/** `timeout` and `signal` apply until a message has been matched, so giving up loses none. */
export interface RecvOptions extends Pick<WaitOptions, "timeout" | "signal"> {
  /** The default is 0. */
  readonly tag?: number | "any" | undefined;
}

export interface RootOptions {
  /** The default is 0. */
  readonly root?: number | undefined;
}

/** A group of ranks: MPI's communicator. A call that is not awaited yet is the non-blocking form. */
export interface World {
  readonly rank: number;
  readonly size: number;

  /** Resolves at once if the value is under 64 KiB, and otherwise once it has been received. */
  send<T>(to: number, description: Description<T>, value: NoInfer<T>, options?: SendOptions): Promise<void>;
  /** Resolves once the value has been received. */
  ssend<T>(to: number, description: Description<T>, value: NoInfer<T>, options?: SendOptions): Promise<void>;
  /** Takes the earliest message with this source and tag. */
  recv<T>(from: number | "any", description: Description<T>, options?: RecvOptions): Promise<Status & { value: T }>;
  /** Sends and receives at once, with one tag. */
  sendrecv<T>(
    to: number,
    from: number | "any",
    description: Description<T>,
    value: NoInfer<T>,
    options?: SendOptions,
  ): Promise<Status & { value: T }>;
  /** Waits for a message that `recv` would take, and leaves it. */
  probe(from: number | "any", options?: RecvOptions): Promise<Status & { readonly bytes: number }>;

  /** Resolves once every rank has called it. */
  barrier(): Promise<void>;
  /** The root's value. That of any other rank is ignored. */
  bcast<T>(description: Description<T>, value: NoInfer<T> | undefined, options?: RootOptions): Promise<T>;
  /** All the values combined, at the root. */
  reduce<T>(
    description: Description<T>,
    value: NoInfer<T>,
    op: NoInfer<Operator<T>>,
    options?: RootOptions,
  ): Promise<T | undefined>;
  allreduce<T>(description: Description<T>, value: NoInfer<T>, op: NoInfer<Operator<T>>): Promise<T>;
  /** The values of the ranks up to this one, and with it, combined. */
  scan<T>(description: Description<T>, value: NoInfer<T>, op: NoInfer<Operator<T>>): Promise<T>;
  /** Every rank's value, at the root. */
  gather<T>(description: Description<T>, value: NoInfer<T>, options?: RootOptions): Promise<T[] | undefined>;
  allgather<T>(description: Description<T>, value: NoInfer<T>): Promise<T[]>;
  /** This rank's among the root's values. Those of any other rank are ignored. */
  scatter<T>(description: Description<T>, values: readonly NoInfer<T>[] | undefined, options?: RootOptions): Promise<T>;
  /** Gives each rank its value, and resolves to what each had for this one. */
  alltoall<T>(description: Description<T>, values: readonly NoInfer<T>[]): Promise<T[]>;

  /** The group of the ranks that give this color, in the order of their keys, and then of their ranks. */
  split(color: number, key?: number): Promise<World>;
  /** A rank that gives no color is in no group. */
  split(color: number | undefined, key?: number): Promise<World | undefined>;
}
