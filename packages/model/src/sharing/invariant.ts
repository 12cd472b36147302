/** A failure here is a bug of ours, never bad input. */
export function invariant(holds: boolean, claim: string): asserts holds {
  if (!holds) throw new Error(`Broken invariant in the sharing engine: ${claim}.`);
}
