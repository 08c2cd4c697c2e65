// Timing the page in a new Chromium each time.
import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { chromium, launchOptions } from "../../tests/support/chromium.mjs";
import { setting } from "./command.mjs";

/** @typedef {import("@playwright/test").Page} Page */

const PATIENCE_MS = 600_000;

/**
 * Opens a blank tab for `use`, with a function that gives the CPU seconds that tabs have used since, and the MB
 * that they have gained at their peak and now.
 * @template T
 * @param {(page: Page, usage: () => Promise<{ cpu: number, megabytes: number, resident: number }>) => Promise<T>} use
 */
export async function withTab(use) {
  const browser = await chromium.launch(launchOptions);
  try {
    const page = await browser.newPage({ serviceWorkers: "block", viewport: { width: 1280, height: 900 } });
    page.setDefaultTimeout(PATIENCE_MS);
    const devtools = await browser.newBrowserCDPSession();
    const total = async () => {
      const { processInfo } = await devtools.send("SystemInfo.getProcessInfo");
      const tabs = processInfo.filter(({ type }) => type === "renderer");
      return {
        cpu: tabs.reduce((sum, tab) => sum + tab.cpuTime, 0),
        megabytes: Math.max(...tabs.map((tab) => megabytesOf(tab.id, "VmHWM"))),
        resident: Math.max(...tabs.map((tab) => megabytesOf(tab.id, "VmRSS"))),
      };
    };
    const blank = await total();
    return await use(page, async () => {
      const now = await total();
      return {
        cpu: now.cpu - blank.cpu,
        megabytes: now.megabytes - blank.megabytes,
        resident: now.resident - blank.resident,
      };
    });
  } finally {
    await browser.close();
  }
}

/**
 * A process's peak or present resident memory; NaN outside Linux.
 * @param {number} id
 * @param {"VmHWM" | "VmRSS"} field
 */
function megabytesOf(id, field) {
  const status = existsSync(`/proc/${id}/status`) ? readFileSync(`/proc/${id}/status`, "utf8") : "";
  return (Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status)?.[1]) * 1024) / 1e6;
}

/**
 * Opens a link, and waits for the sample's results.
 * @param {Page} page
 * @param {string} link
 * @param {string} site
 */
export async function visit(page, link, site = setting("FOLSOM_URL")) {
  await page.goto(`${site}#${link}`);
  await page.locator("main[data-state=done] .chart-svg").first().waitFor();
}

/**
 * Does `action`, and gives the seconds from the event that it causes to the frame that shows the finished results.
 * It runs in the page, so the driver's delays do not count. With `button`, that is then pressed, and awaited too.
 * @param {Page} page
 * @param {() => Promise<unknown>} action
 * @param {string} [button]
 */
export async function timed(page, action, button) {
  const watch = await page.evaluateHandle((label) => {
    const main = document.querySelector("main");
    const until = (isReached) =>
      new Promise((reached) => {
        const watcher = new MutationObserver(() => isReached() && reached(watcher.disconnect()));
        watcher.observe(main, { attributes: true, subtree: true });
      });
    const measure = async () => {
      const start = await new Promise((begun) =>
        addEventListener("change", (event) => begun(event.timeStamp), { capture: true, once: true }),
      );
      await until(() => main.dataset.state !== "done");
      await until(() => ["done", "failed"].includes(main.dataset.state));
      if (main.dataset.state === "failed") throw new Error(main.querySelector("[role=alert]").textContent);
      const pressed = [...main.querySelectorAll("button")].find((button) => button.textContent === label);
      pressed?.click();
      await (pressed ? until(() => pressed.ariaDisabled === "false") : new Promise(requestAnimationFrame));
      return (performance.now() - start) / 1000;
    };
    return { seconds: measure() };
  }, button);
  await action();
  return watch.evaluate(({ seconds }) => seconds);
}

/**
 * Opens a link that asks for files, so that the sample does not run.
 * @param {Page} page
 * @param {string} link
 * @param {string[]} files
 */
export async function visitWithout(page, link, files) {
  const md5 = (path) => createHash("md5").update(readFileSync(path)).digest("hex");
  const named = files.map((path) => `&file=${basename(path)}~${md5(path).slice(0, 12)}`);
  await page.goto(`${setting("FOLSOM_URL")}#${link}${named.join("")}`);
  await page.locator(".notice.asked").waitFor();
}

/**
 * The MB of the workers' WebAssembly heaps.
 * @param {Page} page
 */
export async function heapsOf(page) {
  const size = "wasm_bindgen().then((w) => w.memory.buffer.byteLength)";
  // A trainer may be on its way out.
  const heaps = page.workers().map((worker) => worker.evaluate(size).catch(() => 0));
  return (await Promise.all(heaps)).reduce((sum, bytes) => sum + bytes / 1e6, 0);
}

/**
 * Someone opens the page by `arrive`, picks files, and downloads the scores of every range and variable.
 * @param {string[]} files
 * @param {string} link
 * @param {typeof visitWithout} arrive
 * @returns {Promise<import("./command.mjs").Measure & { heap: number }>}
 */
export function runInPage(files, link, arrive = (page, own) => visit(page, own)) {
  return withTab(async (page, usage) => {
    await arrive(page, link, files);
    const [before, download] = [await usage(), page.waitForEvent("download")];
    const seconds = await timed(page, () => page.locator("#files").setInputFiles(files), "Scores (CSV)");
    const { cpu, megabytes } = await usage();
    const heap = await heapsOf(page);
    return {
      seconds,
      cpu: cpu - before.cpu,
      megabytes,
      heap,
      output: readFileSync(await (await download).path(), "utf8"),
    };
  });
}
