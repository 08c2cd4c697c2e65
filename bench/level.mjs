// A hundred runs in one tab, with the memory after each twenty.
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { printTable, scratch, setting } from "./support/command.mjs";
import { heapsOf, timed, visit, withTab } from "./support/page.mjs";

const RUNS = 100;
/** Of the memory after the first twenty runs. */
const MOST_GROWTH = 0.15;

const file = join(scratch(), "bondville.csv.gz");
copyFileSync(join(setting("FOLSOM_SHARED"), "data/surfrad/bon_15min_qc.csv.gz"), file);

const readings = await withTab(async (page, usage) => {
  // A new latitude computes everything again, and trains its models in workers.
  await visit(page, "v=1&lat=40&lon=-88.37309&range=day-ahead&variable=ghi&protocol=improved&models=ridge,gbdt");
  await timed(page, () => page.locator("#files").setInputFiles(file));
  const devtools = await page.context().newCDPSession(page);
  const all = [];
  for (let run = 1; run <= RUNS; run += 1) {
    await timed(page, async () => {
      await page.getByRole("textbox", { name: "Latitude", exact: true }).fill(`${40 + run / 1000}`);
      await page.keyboard.press("Tab");
    });
    if (run % 20 !== 0) continue;
    await devtools.send("HeapProfiler.collectGarbage");
    const { nodes, jsEventListeners } = await devtools.send("Memory.getDOMCounters");
    const { usedSize } = await devtools.send("Runtime.getHeapUsage");
    const { resident } = await usage();
    all.push([run, resident, await heapsOf(page), usedSize / 1e6, nodes, jsEventListeners]);
  }
  return all;
});
const header = ["Runs", "Resident MB", "Workers' heaps, MB", "Scripts' heap, MB", "Nodes", "Listeners"];
printTable(
  header,
  readings.map((row) => row.map((figure) => figure.toFixed(0))),
);
const grown = header.filter((_, at) => at > 0 && readings.at(-1)[at] > (1 + MOST_GROWTH) * readings[0][at]);
if (grown.length > 0) throw new Error(`grew: ${grown.join("; ")}`);
