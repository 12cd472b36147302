export const MISSING = "missing";

/** Prints Markdown, which the docs take as it is. The first row is the heading. */
export function printTable(rows) {
  const widths = rows[0].map((_, column) => Math.max(3, ...rows.map((row) => row[column].length)));
  const line = (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`;
  const [heading, ...body] = rows;
  console.log(`${[heading, widths.map((width) => "-".repeat(width)), ...body].map(line).join("\n")}\n`);
}

export const whole = (number) => Math.round(number).toLocaleString("en-US");
export const seconds = (number) => `${number.toFixed(2)} s`;
export const megabytes = (kibibytes) => `${whole((kibibytes * 1024) / 1e6)} MB`;
export const times = (ratio) => `${ratio.toFixed(2)}×`;

/** Progress goes to standard error, so that the tables can be saved alone. */
export function announce(what) {
  console.error(`Measuring ${what}…`);
}
