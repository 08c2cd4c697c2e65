// What a visitor waits for: the first chart, and a redraw after a change.
import { brotliCompressSync } from "node:zlib";
import { DTU, median, printTable, setting } from "./support/command.mjs";
import { timed, visit, withTab } from "./support/page.mjs";

/** Notes in the page when the frame with the first chart is drawn. */
function watchForChart() {
  window.firstChart = new Promise((drawn) => {
    const look = () => document.querySelector(".chart-svg") && requestAnimationFrame(() => drawn(performance.now()));
    new MutationObserver(look).observe(document, { childList: true, subtree: true });
  });
}

const firstVisit = () =>
  withTab(async (page, usage) => {
    const [sizes, addresses] = [[], []];
    page.context().on("requestfinished", (request) => {
      sizes.push(request.sizes());
      addresses.push(request.url());
    });
    await page.addInitScript(watchForChart);
    await page.goto(setting("FOLSOM_URL"));
    const seconds = (await page.evaluate("firstChart")) / 1000;
    const { cpu } = await usage();
    const bytes = (await Promise.all(sizes)).reduce(
      (sum, size) => sum + size.responseBodySize + size.responseHeadersSize,
      0,
    );
    return { seconds, cpu, bytes, addresses };
  });

// The server compresses each file when it is first asked for, which a real host has done beforehand.
await firstVisit();
const first = await median(3, firstVisit);
const bodies = await Promise.all(first.addresses.map(async (address) => (await fetch(address)).arrayBuffer()));
const brotli = bodies.reduce((sum, body) => sum + brotliCompressSync(body).length, 0);
const kilobytes = [first.bytes, brotli].map((bytes) => (bytes / 1e3).toFixed(0));
printTable(
  ["First visit", "Seconds", "CPU seconds", "kB, gzipped", "kB, with Brotli"],
  [["To the sample's first chart", first.seconds.toFixed(2), first.cpu.toFixed(2), ...kilobytes]],
);

await withTab(async (page, usage) => {
  const type = (name, text) => async () => {
    await page.getByRole("textbox", { name, exact: true }).fill(text);
    await page.keyboard.press("Tab");
  };
  const steps = {
    "Pick the file": () => page.locator("#files").setInputFiles(DTU.file),
    "Untick a model": () => page.getByRole("checkbox", { name: "lasso" }).click(),
    "Tick it again": () => page.getByRole("checkbox", { name: "lasso" }).click(),
    "Change the test year": type("Test year", "2016"),
    "Change the latitude": type("Latitude", "55.8"),
  };
  await visit(page, DTU.link);
  await page.evaluate(() => {
    const note = (list) => window.busy.push(...list.getEntries().map((task) => task.duration));
    window.busy = [];
    new PerformanceObserver(note).observe({ type: "longtask" });
  });
  const rows = [];
  for (const [name, action] of Object.entries(steps)) {
    const before = await usage();
    const seconds = await timed(page, action);
    const cpu = (await usage()).cpu - before.cpu;
    const longest = await page.evaluate(() => Math.max(0, ...window.busy.splice(0)));
    rows.push([name, seconds.toFixed(2), cpu.toFixed(2), longest ? longest.toFixed(0) : "under 50"]);
  }
  printTable(["With the DTU file", "Seconds to redraw", "CPU seconds", "Longest block of the page, ms"], rows);
});
