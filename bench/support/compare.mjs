// One job in the command and in the page, beside the Python reference.
import { folsom, median, printRuns } from "./command.mjs";
import { runInPage, visitWithout } from "./page.mjs";

/** @typedef {import("./command.mjs").Measure} Measure */

/**
 * Fails unless both score tables have the same rows and RMSE, since a quick wrong answer is worth nothing.
 * Gives the largest relative difference.
 * @param {string} ours
 * @param {string} theirs
 * @param {number} [tolerance] By default 0.1%, and 0.5% for lasso.
 */
export function checkAgreement(ours, theirs, tolerance) {
  /** @param {string} csv */
  const rmse = (csv) => {
    const rows = csv.trim().split("\n").slice(1);
    return new Map(rows.map((row) => row.split(",")).map((cells) => [cells.slice(0, 5).join(), Number(cells[8])]));
  };
  const [got, wanted] = [rmse(ours), rmse(theirs)];
  if (got.size !== wanted.size) throw new Error(`${got.size} scores, but the reference has ${wanted.size}`);
  const differences = [...wanted].map(([row, value]) => {
    const difference = Math.abs((got.get(row) ?? Number.NaN) / value - 1);
    if (difference <= (tolerance ?? (row.includes("lasso") ? 0.005 : 0.001))) return difference;
    throw new Error(`${row}: RMSE ${got.get(row)}, but the reference has ${value}`);
  });
  return Math.max(...differences);
}

/**
 * @param {string} title
 * @param {Measure} python
 * @param {string[]} files
 * @param {{ flags: string[], link: string }} site
 */
export async function compare(title, python, files, { flags, link }) {
  const command = await median(5, () => folsom("run", ...files, ...flags, "--format", "csv"));
  const linked = await median(3, () => runInPage(files, link, visitWithout));
  const page = await median(3, () => runInPage(files, link));
  const ours = { "`folsom run`": command, "The page, from a link": linked, "The page, after the sample": page };
  printRuns(title, { "Python reference": python, ...ours });
  const heaps = [linked, page].map(({ heap }) => heap.toFixed(0));
  console.log(`Of the page's memory, ${heaps.join(" and ")} MB is its worker's WebAssembly heap.\n`);
  for (const { output } of Object.values(ours)) checkAgreement(output, python.output);
}
