// page.mjs ARCHIVE SETTINGS reads an archive in the page, and prints the time, the memory and the features as JSON.
import { existsSync, readFileSync } from "node:fs";
import { setting } from "../support/command.mjs";
import { withTab } from "../support/page.mjs";

const [archive, settings] = process.argv.slice(2);

/**
 * The memory in MB of all the browser's processes and of the largest, which is the tab's. Shared pages count once.
 * Both are NaN outside Linux.
 * @param {import("@playwright/test").CDPSession} devtools
 */
async function browserMegabytes(devtools) {
  const { processInfo } = await devtools.send("SystemInfo.getProcessInfo");
  const paths = processInfo.map(({ id }) => `/proc/${id}/smaps_rollup`).filter(existsSync);
  const sizes = paths.map((path) => Number(/^Pss:\s*(\d+)/m.exec(readFileSync(path, "utf8"))?.[1]));
  const megabytes = (kibibytes) => (paths.length ? Math.round((kibibytes * 1024) / 1e6) : Number.NaN);
  return { all: megabytes(sizes.reduce((sum, size) => sum + size, 0)), tab: megabytes(Math.max(...sizes)) };
}

const result = await withTab(async (page, usage) => {
  const devtools = await page.context().browser().newBrowserCDPSession();
  await page.goto(`${setting("FOLSOM_URL")}#v=1&view=sky&${settings}`);
  await page.locator("main[data-state=done] .sky .chart-svg").first().waitFor();
  const before = await usage();
  /** @type {{ all: number, tab: number }[]} */
  const samples = [];
  const sampler = setInterval(async () => samples.push(await browserMegabytes(devtools)), 2000);
  const start = performance.now();
  await page.locator("#files").setInputFiles(archive);
  await page.locator(".sky[data-phase=finished] .progress", { hasText: "images read" }).waitFor({ timeout: 0 });
  const [seconds, after] = [(performance.now() - start) / 1000, await usage()];
  clearInterval(sampler);
  samples.push(await browserMegabytes(devtools));
  const download = page.waitForEvent("download");
  await page.getByRole("button", { name: "Features (CSV)" }).click();
  const csv = readFileSync(await (await download).path(), "utf8");
  const memory = samples.map(({ all }) => all);
  return { seconds, cpu: after.cpu - before.cpu, memory, tabMemory: samples.map(({ tab }) => tab), csv };
});
console.log(JSON.stringify(result));
