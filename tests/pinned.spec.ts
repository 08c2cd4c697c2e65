// What the page shows and saves, to the byte. A sum may change only with a result that was wrong.
// The scores' CSV files are those of release 0.1.0.
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import type { Page } from "@playwright/test";
import { download, expect, open, pick, settled, shared, station, test } from "./support/lab.ts";

const FIXTURE = new URL("./fixtures/pinned-v1.json", import.meta.url);
const VIEWS = "scores day kt features weights compare verify breakdown uncertainty quality weather files".split(" ");

type Sums = Record<string, string>;

function md5(content: string | Buffer): string {
  return createHash("md5").update(content).digest("hex");
}

/** With FOLSOM_PIN set, the sums are recorded and not checked. */
function expectPinned(name: string, sums: Sums): void {
  const pinned: Record<string, Sums> = JSON.parse(readFileSync(FIXTURE, "utf8"));
  if (process.env.FOLSOM_PIN) writeFileSync(FIXTURE, `${JSON.stringify({ ...pinned, [name]: sums }, null, 2)}\n`);
  else expect(sums).toEqual(pinned[name]);
}

/** The words and numbers of each view. Where charts put them depends on the fonts, so that is left out. */
async function viewSums(page: Page, views: string[]): Promise<Sums> {
  const sums: Sums = {};
  for (const view of views) {
    await page.evaluate((view) => {
      location.hash = `${location.hash.replace(/&view=\w+/, "")}&view=${view}${view === "latest" ? "&train=on" : ""}`;
    }, view);
    await settled(page);
    const texts = await page.locator("main :is(.headline, table, figcaption)").allTextContents();
    expect(texts, view).not.toEqual([]);
    sums[view] = md5(texts.join("\n"));
  }
  return sums;
}

async function downloadSums(page: Page, buttons: string[]): Promise<Sums> {
  const sums: Sums = {};
  for (const button of buttons) sums[button] = md5(readFileSync((await download(page, button)).path));
  return sums;
}

test("the sample's views and scores are as pinned", async ({ page }) => {
  await open(page, "v=1");
  const views = VIEWS.filter((view) => !["uncertainty", "weather"].includes(view));
  expectPinned("sample", { ...(await viewSums(page, views)), ...(await downloadSums(page, ["Scores (CSV)"])) });
});

test("every model gives its pinned forecasts", async ({ page }) => {
  const models = "ols,ridge,lasso,climatology,cliper,gbdt,forest,mlp,blend";
  await open(page, "v=1&block=30min&horizons=30min");
  await pick(page, [station()]);
  const files = `v=1&${new URL(page.url()).hash.match(/file=[^&]+/)?.[0]}`;
  for (const protocol of ["paper", "improved"]) {
    await open(page, `${files}&block=30min&horizons=30min,60min&quantiles=on&models=${models}&protocol=${protocol}`);
    const views = await viewSums(page, [
      "scores",
      "weights",
      "uncertainty",
      ...(protocol === "paper" ? [] : ["latest"]),
    ]);
    expectPinned(protocol, { ...views, ...(await downloadSums(page, ["Forecasts (CSV)", "Prepared files (ZIP)"])) });
  }
});

test("the DTU record gives the scores of the release", async ({ page }) => {
  const record = shared("dtu/DTU_irradiance.csv.gz");
  await open(page, "v=1&lat=55.79064&lon=12.52505");
  await pick(page, [record]);
  expectPinned("dtu", { ...(await viewSums(page, ["scores"])), ...(await downloadSums(page, ["Scores (CSV)"])) });
});
