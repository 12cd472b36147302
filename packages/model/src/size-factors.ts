/** Factors by the size of a message, smallest first. Each holds for more than its `aboveBytes`. */
export type SizeFactors = readonly { readonly aboveBytes: number; readonly factor: number }[];

/** What SMPI takes unless it is told otherwise: size, latency factor and bandwidth factor. */
const SMPI_STEPS = [
  [0, 2.01467, 0.812084],
  [257, 1.95341, 0.338112],
  [732, 1.9503, 0.341987],
  [1426, 1.61075, 0.608902],
  [3484, 1.88101, 0.77493],
  [5776, 2.18796, 1.08739],
  [9376, 2.59299, 0.58729],
  [15_424, 3.48845, 0.697866],
  [65_472, 11.6436, 0.940694],
] as const;
export const SMPI_LATENCY_FACTORS: SizeFactors = SMPI_STEPS.map(([aboveBytes, factor]) => ({ aboveBytes, factor }));
export const SMPI_BANDWIDTH_FACTORS: SizeFactors = SMPI_STEPS.map(([aboveBytes, , factor]) => ({ aboveBytes, factor }));

const STEP = /^(\d+):([^:]+)$/;

/** Reads `SIZE:FACTOR;SIZE:FACTOR`, in any order. Undefined if the text is not that. */
export function parseSizeFactors(text: string): SizeFactors | undefined {
  const steps = text
    .split(";")
    .map((step) => step.replaceAll(/\s/g, ""))
    .filter((step) => step !== "")
    .map((step) => {
      const [, size, factor] = STEP.exec(step) ?? [];
      return { aboveBytes: Number(size), factor: Number(factor) };
    });
  if (steps.length === 0 || !steps.every(({ factor }) => factor >= 0 && factor < Infinity)) return undefined;
  return steps.sort((a, b) => a.aboveBytes - b.aboveBytes);
}

/** 1 for a message that is too small for any of them. */
export function factorFor(factors: SizeFactors, sizeBytes: number): number {
  let found = 1;
  for (const { aboveBytes, factor } of factors) {
    if (sizeBytes <= aboveBytes) break;
    found = factor;
  }
  return found;
}
