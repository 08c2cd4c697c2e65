// What a visitor waits for: the first picture, the workbench, and a redraw after a change or a zoom.
import { brotliCompressSync } from "node:zlib";
import { DTU, median, printTable, setting } from "./support/command.mjs";
import { timed, visit, withTab } from "./support/page.mjs";

/** Notes in the page when the frames with the first screen's picture and with the first chart are drawn. */
function watchForDrawing() {
  const nextFrame = (drawn) => requestAnimationFrame(() => drawn(performance.now()));
  window.firstPicture = new Promise((drawn) =>
    new PerformanceObserver(() => nextFrame(drawn)).observe({ type: "mark" }),
  );
  window.firstChart = new Promise((drawn) => {
    const look = () => document.querySelector(".chart-svg") && nextFrame(drawn);
    new MutationObserver(look).observe(document, { childList: true, subtree: true });
  });
}

/** `goal` names one of those two promises. */
const firstVisit = (fragment, goal) =>
  withTab(async (page, usage) => {
    const [sizes, addresses] = [[], []];
    page.context().on("requestfinished", (request) => {
      // The page's module is asked for only once the picture has arrived.
      if (goal === "firstPicture" && /folsom-(page|engine)/.test(request.url())) return;
      sizes.push(request.sizes());
      addresses.push(request.url());
    });
    await page.addInitScript(watchForDrawing);
    await page.goto(setting("FOLSOM_URL") + fragment, { waitUntil: "commit" });
    const seconds = (await page.evaluate(goal)) / 1000;
    const { cpu } = await usage();
    const bytes = (await Promise.all(sizes)).reduce(
      (sum, size) => sum + size.responseBodySize + size.responseHeadersSize,
      0,
    );
    return { seconds, cpu, bytes, addresses };
  });

const visits = [];
for (const [name, fragment, goal] of [
  ["To the first screen's picture", "", "firstPicture"],
  ["To the workbench's first chart", "#v=1", "firstChart"],
]) {
  // The server compresses each file when it is first asked for, which a real host has done beforehand.
  await firstVisit(fragment, goal);
  const first = await median(3, () => firstVisit(fragment, goal));
  const bodies = await Promise.all(first.addresses.map(async (address) => (await fetch(address)).arrayBuffer()));
  const brotli = bodies.reduce((sum, body) => sum + brotliCompressSync(body).length, 0);
  const kilobytes = [first.bytes, brotli].map((bytes) => (bytes / 1e3).toFixed(0));
  visits.push([name, first.seconds.toFixed(2), first.cpu.toFixed(2), ...kilobytes]);
}
printTable(["First visit", "Seconds", "CPU seconds", "kB, gzipped", "kB, with Brotli"], visits);

/** Presses a key on the first chart, and gives the milliseconds to the frame with the engine's new detail. */
async function zoomBy(key) {
  const main = document.querySelector("main");
  const start = performance.now();
  const isDone = new Promise((done) => {
    const watcher = new MutationObserver(() => main.dataset.state === "done" && done(watcher.disconnect()));
    watcher.observe(main, { attributeFilter: ["data-state"] });
  });
  main.querySelector(".plot").dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  await isDone;
  await new Promise(requestAnimationFrame);
  return performance.now() - start;
}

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

  await page.getByRole("button", { name: "Is the data sound?" }).click();
  await page.locator("main[data-state=done] .plot.zoomable .chart-svg").first().waitFor();
  const zooms = [];
  for (const key of "++++++++++----------") zooms.push(await page.evaluate(zoomBy, key));
  zooms.sort((a, b) => a - b);
  const figures = [zooms[zooms.length / 2], zooms.at(-1)].map((milliseconds) => milliseconds.toFixed(0));
  printTable(["Zooming its three years to minutes and back", "Median, ms", "Slowest, ms"], [["20 steps", ...figures]]);
});
