// Storage, workers and files can all fail. None may leave a stale or mixed result on screen.
import { rmSync, writeFileSync } from "node:fs";
import type { Page } from "@playwright/test";
import {
  download,
  expect,
  open,
  pick,
  scoreTable,
  settled,
  shared,
  station,
  test,
  type,
  unfold,
} from "./support/lab.ts";
import { keptKeys } from "./support/storage.ts";

const engine = (page: Page) => page.workers().findLast((worker) => worker.url().includes("engine"));

test("a reload and a later visit bring the data back, until it is forgotten", async ({ page }) => {
  await open(page, "v=1&models=ridge");
  await pick(page, [station()]);
  const table = await scoreTable(page);
  await expect.poll(() => keptKeys(page)).toEqual(["file/1/local/station.csv", "link/1"]);
  for (const comeBack of [() => page.reload(), () => page.goto("./?later")]) {
    await comeBack();
    await settled(page);
    expect(await scoreTable(page)).toBe(table);
  }

  await test.step("a link to the sample sets the files aside", async () => {
    await page.getByRole("link", { name: "Folsom Lab" }).click();
    await page.getByRole("link", { name: "see every model's score" }).click();
    await expect(page.locator(".headline")).toContainText("simulated");
    await page.getByRole("button", { name: "Use my files again" }).click();
    await expect(page.locator(".headline")).toContainText("In 2016");
  });

  await page.getByRole("button", { name: "Forget my data" }).click();
  await expect(page.locator(".headline")).toContainText("simulated");
  await expect.poll(() => keptKeys(page)).toEqual([]);
});

test("what version 1 stored still opens", async ({ page }) => {
  await open(page);
  await page.evaluate(async (text) => {
    const opening = indexedDB.open("folsom-lab");
    await new Promise((opened) => opening.addEventListener("success", opened));
    const records = opening.result.transaction("records", "readwrite").objectStore("records");
    const tables = [["old.csv", "0123456789abcdef0123456789abcdef"]];
    records.put({ name: "old.csv", origin: "Dropped", tables, blob: new Blob([text]) }, "file/1/local/old.csv");
    records.put("v=1&models=ridge&file=old.csv~0123456789ab", "link/1");
    await new Promise((kept) => records.transaction.addEventListener("complete", kept));
  }, station().buffer.toString());
  await page.goto("./?later");
  await expect(page.locator(".headline")).toContainText("In 2016, ridge");
});

for (const [state, owner, method, error, footer] of [
  ["full", "IDBObjectStore", "put", "QuotaExceededError", "could not keep 1 file"],
  ["forbids", "IDBFactory", "open", "SecurityError", "A reload loses them"],
]) {
  test(`the page works, and says so, when storage fails with ${error}`, async ({ page }) => {
    await page.addInitScript(`${owner}.prototype.${method} = () => { throw new DOMException("no", "${error}") }`);
    await open(page);
    await pick(page, [station()]);
    await expect(page.locator(".headline")).toContainText("In 2016");
    await expect(page.locator(".notices")).toContainText(new RegExp(`could not all be kept.*${state}`));
    await expect(page.locator("footer")).toContainText(footer);
    await expect(page.locator("footer")).not.toContainText("It holds");
  });
}

test("a worker that dies is reported and restarted, with the files kept", async ({ page }) => {
  await open(page);
  await pick(page, [station()]);
  const table = await scoreTable(page);
  // A failed allocation ends in this trap.
  const kill = () =>
    engine(page)?.evaluate("void setTimeout(() => { throw new WebAssembly.RuntimeError('unreachable') })");
  await kill();
  await expect(page.locator(".notices")).toContainText("ran out of memory) and was restarted");
  await settled(page);
  expect(await scoreTable(page)).toBe(table);

  await kill();
  await expect(page.locator("main")).toHaveAttribute("data-state", "failed");
  await page.getByRole("button", { name: "Run again" }).click();
  await settled(page);
  expect(await scoreTable(page)).toBe(table);
});

test("a file that vanishes is named, and the others stay", async ({ page }) => {
  const path = test.info().outputPath("gone.csv");
  writeFileSync(path, station().buffer);
  await open(page);
  await pick(page, [station()]);
  const table = await scoreTable(page);
  await engine(page)?.evaluate("void setTimeout(() => { for (const end = Date.now() + 2000; Date.now() < end; ); })");
  await page.locator("#files").setInputFiles(path);
  rmSync(path);
  await expect(page.locator(".card.refused")).toContainText(/gone.csv.*still there/);
  await settled(page);
  expect(await scoreTable(page)).toBe(table);
});

test("Cancel clears what is stale, and settings changed during a run all count", async ({ page }) => {
  await open(page);
  await engine(page)?.evaluate("void setTimeout(() => { for (;;); })");
  await page.locator("#files").setInputFiles(shared("dtu/DTU_irradiance.csv.gz"));
  await page.getByRole("button", { name: "Cancel" }).click();
  await expect(page.locator("main")).toHaveAttribute("data-state", "cancelled");
  await expect(page.locator(".chart-svg, table")).toHaveCount(0);
  await expect(page.locator(".card.file")).toContainText("DTU_irradiance.csv.gz");
  await expect(page.locator(".card.sample, .tag.simulated")).toHaveCount(0);

  await page.getByRole("button", { name: "Run again" }).click();
  const typed = [
    ["Test year", "2015"],
    ["Latitude", "55.79064"],
    ["Test year", "2016"],
    ["Longitude", "12.52505"],
  ] as const;
  for (const [label, text] of typed) await type(page, label, text);
  await page.getByRole("checkbox", { name: "ols" }).uncheck();
  await settled(page);
  const hurried = [await scoreTable(page), (await download(page, "Scores (CSV)")).text];
  await expect.poll(() => keptKeys(page)).toHaveLength(2);
  await page.reload();
  await settled(page);
  expect([await scoreTable(page), (await download(page, "Scores (CSV)")).text]).toEqual(hurried);
});

test("a report names the files that it was made from, if they change while it waits", async ({ page }) => {
  await open(page, "v=1&range=intra-hour&models=ridge");
  await pick(page, [station("first.csv")]);
  await engine(page)?.evaluate("void setTimeout(() => { for (const end = Date.now() + 3000; Date.now() < end; ); })");
  await unfold(page, "Download the results");
  const saved = download(page, "Report (HTML)");
  await expect(page.getByRole("button", { name: "Report (HTML)" })).toHaveAttribute("aria-disabled", "true");
  await pick(page, [station("second.csv", "ghi")]);
  expect((await saved).text).toMatch(/file=first\.csv~\w+&amp;file=second\.csv~/);
});

test("a worker that cannot be fetched is reported, not waited for", async ({ page, context }) => {
  await context.route(/engine.*\.wasm$/, (route) => route.abort());
  await page.goto("./#v=1");
  await expect(page.locator(".notices")).toContainText("was restarted");
  await expect(page.getByRole("alert")).toContainText("could not be loaded");
  await context.unrouteAll();
  await page.getByRole("button", { name: "Run again" }).click();
  await expect(page.locator(".headline")).toBeVisible();
});
