import { expect } from "chai";

export const failureOf = (promise) =>
  promise.then(
    () => expect.fail("expected a failure"),
    (error) => error,
  );

export async function withSeed(seed, action) {
  process.env.GRAS_SEED = String(seed);
  try {
    return await action();
  } finally {
    delete process.env.GRAS_SEED;
  }
}
