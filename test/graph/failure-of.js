import { expect } from "chai";

/** The code and the message of what a promise rejects with. */
export function failureOf(promise) {
  return promise.then(
    () => expect.fail("it should have failed"),
    ({ code, message }) => `${code}: ${message}`,
  );
}
