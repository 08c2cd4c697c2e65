// The paper's protocol from the raw DTU file, beside a tuned Polars and NumPy program.
import { DTU, folsom, median, peer, printRuns } from "./support/command.mjs";
import { checkAgreement } from "./support/compare.mjs";
import { runInPage, visitWithout } from "./support/page.mjs";

/** The peer finds the sun by shorter formulas, so that a few more or fewer rows count as daylight. */
const TOLERANCE = 0.005;

const theirs = await median(3, () => peer("paper"));
const ours = {
  "`folsom run`": await median(5, () => folsom("run", DTU.file, ...DTU.flags, "--format", "csv")),
  "The page, from a link": await median(3, () => runInPage([DTU.file], DTU.link, visitWithout)),
};
printRuns("From the raw DTU file", { "Polars and NumPy": theirs, ...ours });
for (const [name, run] of Object.entries(ours)) {
  checkAgreement(run.output, theirs.output, TOLERANCE);
  if (run.seconds >= theirs.seconds) throw new Error(`${name} is not ahead`);
}
