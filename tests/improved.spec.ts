// The improved models, their verification, and forecasts that the user brings.
import { expect, open, pick, shared, showView, station, test, upload } from "./support/lab.ts";

const BONDVILLE = "v=1&lat=40.05192&lon=-88.37309";

test("one button trains the improved models, and each view on demand judges them", async ({ page }) => {
  await open(page, "v=1&block=30min&horizons=30min&variable=ghi");
  const [header = "", ...rows] = station().buffer.toString().split("\n");
  // The record ends near noon, so that there is daylight to forecast.
  await pick(page, [upload("station.csv", [header, ...rows.slice(0, -60)].join("\n"))]);
  await page.getByRole("button", { name: "Train the improved models" }).click();
  await expect(page.getByRole("table", { name: /^Both protocols/ })).toContainText(/Blend.*Lasso regression/);
  const names = await page
    .getByRole("table", { name: /^Scores/ })
    .getByRole("rowheader")
    .allInnerTexts();
  const models = names.map((name) => name.replace("?", "").trim()).sort();
  expect(models).toEqual(["Blend", "Boosted trees", "Neural network", "Ridge regression", "Smart persistence"]);

  await test.step("two models are compared in plain words", async () => {
    await showView(page, "Which is best?", "Is the lead real?");
    await page.getByLabel("Against", { exact: true }).selectOption("persistence");
    await expect(page.locator(".headline")).toHaveText(/is better than smart persistence by \d+\.\d ± \d+\.\d points/);
  });

  await test.step("errors are drawn, and grouped", async () => {
    await showView(page, "When do they miss?", "Errors");
    await expect(page.locator(".chart-svg")).toHaveCount(3);
    await expect(page.getByRole("table", { name: /^Error measures/ })).toContainText("KSI");
    await showView(page, "When do they miss?", "By condition");
    await expect(page.getByRole("row", { name: /^Feb/ })).toBeVisible();
    await page.getByLabel("Group by").selectOption("kt");
    await expect(page.getByRole("row", { name: /^0.6–0.8/ })).toBeVisible();
  });

  await test.step("trees show their features' importance", async () => {
    await showView(page, "How do they work?", "What they learned");
    await page.getByLabel("Model", { exact: true }).selectOption("gbdt (endo)");
    await expect(page.getByText(/^Feature importance in boosted trees/).first()).toBeVisible();
  });

  await test.step("bands are trained on request", async () => {
    await showView(page, "When do they miss?", "Uncertainty");
    await page.getByRole("button", { name: "Forecast uncertainty bands" }).click();
    await expect(page.locator(".headline")).toHaveText(/The 80% band of blend holds [6-9]\d\.\d%.*under that of/);
    await expect(page.locator(".chart-svg")).toHaveCount(4);
  });

  await test.step("the latest forecast lies past the record", async () => {
    await showView(page, "What do they say?", "From the latest measurement");
    await page.getByRole("button", { name: "Train and forecast" }).click();
    await expect(page.locator(".headline")).toHaveText(/From 2016-02-28 19:00 UTC, blend expects \d+ W\/m²/);
    await expect(page.getByRole("row", { name: /^2016-02-28 19:30/ })).toBeVisible();
  });
});

test("the published Bondville files score as published, and the guess can be corrected", async ({ page }) => {
  await open(page, BONDVILLE);
  const files = ["15min_qc", "forecast_2024_cliper", "forecast_2024_tabpfn"];
  await pick(
    page,
    files.map((name) => shared(`surfrad/bon_${name}.csv.gz`)),
  );
  await expect(page.getByRole("row", { name: /pred_GHI_comb/ })).toContainText(/73\.0.*16,207/);
  await expect(page.getByRole("row", { name: /pred_GHI_tabpfn_csky/ })).toContainText(/69\.6.*16,207/);

  await page.getByRole("button", { name: "See how your forecasts were read" }).click();
  await expect(page.locator(".headline")).toContainText("pred_GHI_tabpfn_csky is number 1 of 7");
  await expect(page.locator("main .warning")).toHaveCount(0);
  await page.getByRole("checkbox", { name: "pred_GHI_tabpfn_csky" }).uncheck();
  await expect(page.locator(".headline")).toContainText("pred_GHI_tabpfn_direct is number 1 of 6");
});

test("a forecast in local time is warned of, and its name stays text", async ({ page }) => {
  await open(page, "v=1&models=persistence&block=5min&horizons=5min");
  const [, ...rows] = station().buffer.toString().trim().split("\n");
  const late = rows.slice(12).map((row, index) => `${row.split(",")[0]},${rows[index]?.split(",")[1]}`);
  await pick(page, [station(), upload("mine.csv", ["valid,<b>ghi</b> forecast", ...late].join("\n"))]);
  await expect(page.getByText(/^<b>ghi<\/b> forecast looks shifted in time: .* 1 hour earlier/)).toBeVisible();
});
