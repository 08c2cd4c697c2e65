// A plant's power as the target, and columns as inputs.
import { readFileSync } from "node:fs";
import { download, expect, open, pick, rowsOf, settled, shared, showView, test, type, unfold } from "./support/lab.ts";
import { AT_SITE, roof } from "./support/weather.ts";

const VIEWS = "scores compare day latest verify breakdown uncertainty kt plant weights record";

test("a real plant is forecast a day ahead from the columns that are ticked on its card", async ({ page }) => {
  await open(page, "v=1&lat=38.18306&lon=117.45722&test-from=2019-03-15");
  await pick(page, [shared("pvod/station01.csv.gz")]);
  await page.getByRole("button", { name: "Forecast “power” as a plant's power" }).click();
  await type(page, "Capacity", "20MW");
  await unfold(page, "Use columns as inputs");
  for (const box of await page.getByRole("checkbox", { name: /^nwp_/ }).all()) await box.check();
  await type(page, "Inputs known ahead by", "40h");
  await settled(page);
  await expect(page.locator(".headline")).toContainText("forecasts power a day ahead");

  const forecasts = rowsOf((await download(page, "Forecasts (CSV)")).text);
  const errors = forecasts
    .filter((row) => row.slice(5, 7).join() === "blend,exo")
    .map((row) => Number(row[7]) - Number(row[8]));
  const rmse = Math.sqrt(errors.reduce((sum, error) => sum + error * error, 0) / errors.length);
  expect(errors.length).toBeGreaterThan(4559);
  expect(rmse / 20).toBeLessThan(0.137);

  await test.step("the file holds no forecast past its end, which the latest forecast says", async () => {
    await showView(page, "What do they say?", "From the latest measurement");
    await page.getByRole("button", { name: "Train and forecast" }).click();
    await expect(page.locator("main")).toContainText("no weather forecast for the next day");
  });
});

test("every view shows the simulated roof in its own unit, and its shade", async ({ page }) => {
  await page.goto("./#v=1&view=gallery");
  await page.getByRole("link", { name: "A shaded roof" }).click();
  await expect(page.locator(".headline")).toContainText(/south-west/);
  for (const view of VIEWS.split(" ")) {
    await open(page, `v=1&sample-roof=on&train=on&view=${view}`);
    await expect(page.locator("main :is(table, figure, .headline)").first(), view).toBeVisible();
    await expect(page.locator("main"), view).not.toContainText(/NaN|\(W\/m²\)/, { timeout: 1000, useInnerText: true });
  }
  await showView(page, "Is the data sound?", "Quality");
  await expect(page.locator("main")).toContainText("No outage and no curtailment was found.");
});

test("the gallery's array shows where it faces", async ({ page }) => {
  const body = readFileSync(shared("pvdaq/system_50_ac_power_2_full_DST.parquet"));
  await page.route(/githubusercontent.*system_50/, (route) =>
    route.fulfill({ body, headers: { "access-control-allow-origin": "*" } }),
  );
  await page.goto("./#v=1&view=gallery");
  await page.getByRole("article").filter({ hasText: "A PV array in Golden" }).click();
  await expect(page.locator(".headline")).toContainText("less error");
  await showView(page, "How do they work?", "Your plant");
  await expect(page.locator(".headline")).toContainText(/4\d°.*15\d°/);
});

test("a plant's settings and view come with its power, and go with it", async ({ page }) => {
  const plantParts = page.getByText(/^(Capacity|Tilt \(°\)|Your plant)$/).filter({ visible: true });
  await open(page, `v=1&view=kt&${AT_SITE}`);
  await expect(plantParts).toHaveCount(0);
  await pick(page, [roof()]);
  await page.getByRole("button", { name: "as a plant's power" }).click();
  await expect(plantParts).toHaveCount(3);
  await page.getByRole("button", { name: "Remove roof.csv" }).click();
  await expect(plantParts).toHaveCount(0);
  expect(page.url()).not.toContain("power-column");
});
