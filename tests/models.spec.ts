// Saving a trained model, and forecasting with a dropped one.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import type { Page } from "@playwright/test";
import { download, expect, open, pick, rowsOf, settled, shared, station, test, upload } from "./support/lab.ts";

/** The header, and the rows from the start of one day up to a time. */
function recent(csv: string, from: string, until: string): string {
  const [header, ...rows] = csv.split("\n");
  return `${[header, ...rows.filter((row) => row >= from && row.slice(0, until.length) <= until)].join("\n")}\n`;
}

async function saveModel(page: Page, button: string): Promise<Buffer> {
  return readFileSync((await download(page, button)).path);
}

async function startAfresh(page: Page): Promise<void> {
  await page.getByRole("button", { name: "Forget my data" }).click();
  await settled(page);
}

async function shownForecasts(page: Page): Promise<number[]> {
  const cells = page.getByRole("table", { name: /^Forecast of/ }).locator("tbody tr td:nth-child(3)");
  await expect(cells.first()).toBeVisible();
  return (await cells.allTextContents()).map(Number);
}

/** Saves the scored blend, and checks that three days of `csv` then give the backtest's forecasts from `issued`. */
async function expectRepeats(page: Page, csv: string, from: string, issued: string): Promise<void> {
  const rows = rowsOf((await download(page, "Forecasts (CSV)")).text);
  const expected = rows.filter((row) => row[0] === issued && row[5] === "blend").map((row) => Number(row[7]));
  const model = await saveModel(page, "Save as scored here");
  await startAfresh(page);
  await pick(page, [upload("recent.csv", recent(csv, from, issued)), upload("model.folsom", model)]);
  await expect(page.locator(".card.file", { hasText: "model.folsom" })).toContainText("Saved model");
  const shown = await shownForecasts(page);
  expect(shown).toHaveLength(expected.length);
  for (const [horizon, value] of shown.entries())
    expect(Math.abs(value - Number(expected[horizon]))).toBeLessThan(0.51);
}

test("a saved model repeats the backtest from three days, and is still there after a reload", async ({ page }) => {
  await open(page, "v=1&block=30min&horizons=30min,60min");
  await pick(page, [station()]);
  await open(page, `${new URL(page.url()).hash.slice(1)}&protocol=improved&models=blend`);
  const onEverything = await saveModel(page, "Train on all the data and save");
  await expectRepeats(page, station().buffer.toString(), "2016-02-08", "2016-02-10 19:00:00");
  const asScored = await shownForecasts(page);
  await page.reload();
  await settled(page);
  expect(await shownForecasts(page)).toEqual(asScored);

  await pick(page, [upload("model.folsom", onEverything)]);
  await expect(page.locator(".card.file", { hasText: "model.folsom" })).toContainText("2015-11-01 to 2016-02-28");
});

test("a cut model is refused, and a model without its measurements says what it needs", async ({ page }) => {
  await open(page, "v=1&range=intra-day");
  await pick(page, [station()]);
  const model = await saveModel(page, "Save as scored here");
  await pick(page, [upload("cut.folsom", model.subarray(0, -1))]);
  await expect(page.locator(".card.refused")).toContainText("cut short or altered");
  await expect(page.getByRole("table", { name: /^Scores/ })).toBeVisible();
  await startAfresh(page);
  await pick(page, [upload("model.folsom", model)]);
  await expect(page.locator("main")).toContainText("no measurements are loaded");
});

test("an intra-hour blend of two Danish years forecasts from three days of the third", async ({ page }) => {
  const record = shared("dtu/DTU_irradiance.csv.gz");
  await open(page, "v=1&lat=55.79064&lon=12.52505&range=intra-hour&variable=ghi");
  await pick(page, [record]);
  await page.goto(`${page.url()}&protocol=improved&models=blend`);
  await expectRepeats(page, gunzipSync(readFileSync(record)).toString(), "2017-06-12", "2017-06-15 11:00:00");
});

test("the page explains the terms of the manual's glossary", async ({ page }) => {
  const manual = readFileSync(new URL("../docs/glossary.md", import.meta.url), "utf8");
  const terms = [...manual.matchAll(/^\| \*\*(.+?)\*\*/gm)].map((match) => match[1]);
  await open(page);
  expect(terms).toContain("GHI");
  expect(await page.locator(".glossary dt").allTextContents()).toEqual(expect.arrayContaining(terms));
});
