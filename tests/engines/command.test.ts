// The page and the command write the same files for a plant.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { launchOptions } from "../support/chromium.mjs";
import { onDisk } from "../support/images.ts";
import { download, expect, open, pick, rowsOf, test } from "../support/lab.ts";
import { AT_SITE, roof } from "../support/weather.ts";

test.use({ baseURL: process.env.FOLSOM_URL, launchOptions, serviceWorkers: "block" });

const FLAGS = { "Scores (CSV)": "", "Forecasts (CSV)": "--forecasts", "Daily energy (CSV)": "--daily-energy" };

test("a plant's scores, forecasts and daily energy are the command's", async ({ page }) => {
  const record = onDisk("roof.csv", roof().buffer);
  await open(page, `v=1&${AT_SITE}`);
  await pick(page, [record]);
  await page.getByRole("button", { name: "as a plant's power" }).click();
  await expect(page.getByRole("table", { name: /^Errors in percent of capacity/ })).toBeVisible();

  const pathOf = (flag: string) => test.info().outputPath(`command${flag}.csv`);
  const outputs = Object.values(FLAGS).flatMap((flag) => (flag ? [flag, pathOf(flag)] : []));
  const words = ["run", record, "--link", page.url(), "--format=csv", ...outputs];
  const scores = execFileSync(process.env.FOLSOM_BIN ?? "folsom", words, { encoding: "utf8" });
  for (const [button, flag] of Object.entries(FLAGS)) {
    const { text } = await download(page, button);
    expect(rowsOf(text).length, button).toBeGreaterThan(3);
    expect(text, button).toBe(flag ? readFileSync(pathOf(flag), "utf8") : scores);
  }
});
