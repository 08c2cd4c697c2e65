// The improved protocol on DTU beside the last release, in the command and in the page.
import { serve } from "../tests/support/static-server.mjs";
import { DTU, folsom, measure, printRuns } from "./support/command.mjs";
import { checkAgreement } from "./support/compare.mjs";
import { RELEASE, released } from "./support/release.mjs";
import { trainInPage } from "./support/training.mjs";

const MOST_RMSE_CHANGE = 0.002;
const MOST_SHARE_OF_TIME = 0.5;
const MOST_MEGABYTES = 600;
const MOST_SECONDS_TO_A_MODEL = 5;

const release = released();
const words = ["run", DTU.file, ...DTU.flags, "--protocol", "improved", "--format", "csv"];
const commands = { [RELEASE]: measure(release.command, ...words), Now: folsom(...words) };
printRuns("The command", commands);

const server = await serve(release.site);
const pages = { [RELEASE]: await trainInPage(server.url), Now: await trainInPage() };
await server.close();
printRuns("The page", pages);
for (const [name, run] of Object.entries(pages))
  console.log(`${name}: a first model in ${run.firstModel.toFixed(1)} s`);

const changes = [commands, pages].map((runs) =>
  checkAgreement(runs.Now.output, runs[RELEASE].output, MOST_RMSE_CHANGE),
);
console.log(`The largest change of an RMSE is ${(100 * Math.max(...changes)).toFixed(3)}%.`);
const holds = {
  "the command's time": commands.Now.seconds <= MOST_SHARE_OF_TIME * commands[RELEASE].seconds,
  "the page's time": pages.Now.seconds <= MOST_SHARE_OF_TIME * pages[RELEASE].seconds,
  "the page's memory": !(pages.Now.megabytes >= MOST_MEGABYTES),
  "the time to a first model": pages.Now.firstModel <= MOST_SECONDS_TO_A_MODEL,
};
const missed = Object.keys(holds).filter((what) => !holds[what]);
if (missed.length > 0) throw new Error(`missed: ${missed.join("; ")}`);
