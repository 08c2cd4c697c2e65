// The improved protocol on the DTU file, in the page.
import { readFileSync } from "node:fs";
import { DTU } from "./command.mjs";
import { timed, visit, withTab } from "./page.mjs";

/** Presses the button, and gives the seconds until the table shows a trained model in place of the paper's. */
async function trainAndWatch() {
  const shows = (name) => [...document.querySelectorAll("main tbody tr")].some((row) => name.test(row.textContent));
  const isShown = new Promise((shown) => {
    const watcher = new MutationObserver(() => !shows(/lasso/i) && shows(/ridge/i) && shown(watcher.disconnect()));
    watcher.observe(document.querySelector("main"), { childList: true, characterData: true, subtree: true });
  });
  const start = performance.now();
  [...document.querySelectorAll("button")].find((own) => own.textContent.includes("Train the improved models")).click();
  await isShown;
  return (performance.now() - start) / 1000;
}

/**
 * From picking the file to the last model of the last range, by way of the paper's run that the page starts with.
 * @param {string} [site] Its address, if it is not this build's.
 * @returns {Promise<import("./command.mjs").Measure & { firstModel: number }>}
 */
export function trainInPage(site) {
  return withTab(async (page, usage) => {
    await visit(page, DTU.link, site);
    const before = await usage();
    const reading = await timed(page, () => page.locator("#files").setInputFiles(DTU.file));
    const [start, download] = [performance.now(), page.waitForEvent("download")];
    const firstModel = await page.evaluate(trainAndWatch);
    const scores = page.getByRole("button", { name: "Scores (CSV)" });
    if (!(await scores.isVisible())) await page.getByText("Download the results").click();
    await scores.click();
    const output = readFileSync(await (await download).path(), "utf8");
    const [seconds, after] = [reading + (performance.now() - start) / 1000, await usage()];
    return { seconds, cpu: after.cpu - before.cpu, megabytes: after.megabytes, output, firstModel };
  });
}
