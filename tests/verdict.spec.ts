// Many stations, brought quantiles, and the evidence that a reviewer takes away.
import { statSync } from "node:fs";
import {
  download,
  drop,
  expect,
  open,
  pick,
  rowsOf,
  settled,
  shared,
  station,
  test,
  unfold,
  upload,
} from "./support/lab.ts";

const rows = station().buffer.toString().trim().split("\n").slice(1);

/** A forecast for 2016 with a column for each factor, which multiplies the mean of each row and the one before. */
function forecast(name: string, header: string, factors: number[]) {
  const value = (row: number) => Number(rows[row]?.split(",")[1]);
  const lines = rows.map((line, row) => [
    line.slice(0, 19),
    ...factors.map((f) => (f * (value(row) + value(row - 1))) / 2),
  ]);
  return upload(name, `${header}\n${lines.filter(([time]) => `${time}` > "2016").join("\n")}\n`);
}

test("a dropped table of stations scores each, and one can be opened", async ({ page }) => {
  await open(page, "v=1&models=ridge");
  await pick(page, [
    upload("sites.csv", "station,lat,lon\neast,38.64,-121.15\nwest,38.64,-121.2\n"),
    station("east.csv"),
    station("west.csv", "GHI", 1),
    station("north.csv", "GHI", 2),
    forecast("east_vendor.csv", "valid,ghi", [1]),
    forecast("west_vendor.csv", "valid,ghi", [0.9]),
  ]);
  const table = page.getByRole("table", { name: /^RMSE .* by station/ });
  await expect(table.getByRole("row")).toHaveText([/vendor/, /^east/, /^west/, /^pooled/]);
  await expect(page.getByText(/folder of north\.csv, so that is not used/)).toBeVisible();
  const summary = rowsOf((await download(page, "Summary (CSV)")).text);
  const rmse = Number(summary.find((cells) => cells[0] === "west" && cells[3] === "vendor")?.[8]).toFixed(2);
  await expect(table.getByRole("row", { name: /^west/ })).toContainText(rmse);

  await page.getByLabel("Station", { exact: true }).selectOption("west");
  await expect(page.getByRole("table", { name: /^Scores/ })).toContainText(Number(rmse).toFixed(1));
  await page.reload();
  await settled(page);
  await expect(page.getByLabel("Station", { exact: true })).toHaveValue("west");
  await page.goBack();
  await expect(table.getByRole("row", { name: /^west/ })).toContainText(rmse);
});

test("brought quantiles are one forecast with a band", async ({ page }) => {
  await open(page, "v=1&lat=38.64&lon=-121.15&models=ridge&view=uncertainty");
  await pick(page, [station(), forecast("mine.csv", "valid,q10,q50,q90", [0.8, 1, 1.2])]);
  await expect(page.locator(".headline")).toHaveText(/^The 80% band of mine holds \d+\.\d% of the observations/);
  await expect(page.getByRole("table", { name: /^Quantile scores/ }).getByRole("row")).toHaveCount(3);
});

test("a download states its size, and can be limited to the view", async ({ page }) => {
  await open(page, "v=1&show=day-ahead");
  await unfold(page, "Download the results");
  const stated = page.locator(".sized", { hasText: "Forecasts (CSV)" });
  await expect(stated).toContainText(/about [345]\d\d MB/);
  await page.getByLabel("Only the range and variable in view").check();
  await expect(stated).toContainText(/about \d\.\d MB/);
  const megabytes = Number((await stated.innerText()).match(/about ([\d.]+)/)?.[1]);
  const file = await download(page, "Forecasts (CSV)");
  expect(new Set(rowsOf(file.text).map((cells) => `${cells[2]} ${cells[3]}`))).toEqual(new Set(["day-ahead ghi"]));
  expect(statSync(file.path).size / 1e6 / megabytes).toBeCloseTo(1, 0.5);
});

test("one drop checks a published submission, and shows TiRex's bad day", async ({ page }) => {
  const folders = [shared("surfrad"), shared("submission")];
  await open(page, "v=1");
  await drop(page, folders);
  await page.locator("main").getByRole("combobox", { name: "Skill against" }).selectOption("CLIPER");
  const skills = page.getByRole("table", { name: /^Skill \(%\) over CLIPER by station/ });
  for (const [name, skill] of Object.entries({ bon: "4.7", dra: "5.0", psu: "6.0" })) {
    await expect(skills.getByRole("row", { name: new RegExp(`^${name}`) })).toContainText(`${skill} (`);
  }
  const days = page.getByRole("table", { name: /^Each forecast on its own rows/ });
  await expect(days.getByRole("row", { name: /^TiRex csky/ })).toHaveText(Array(3).fill(/(bon|dra|psu)2024-02-29/));
});
