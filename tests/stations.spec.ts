// Any station's files: as they are published, what the checks say of them, and the audit.
import {
  download,
  expect,
  filesIn,
  open,
  pick,
  rowsOf,
  scoreTable,
  settled,
  shared,
  showView,
  station,
  test,
  type,
  upload,
} from "./support/lab.ts";

const AT_DTU = "v=1&lat=55.79064&lon=12.52505";
const twoMonths = (): string[] => [shared("dtu/dtu_2016_06.csv.gz"), shared("dtu/dtu_2016_07.csv.gz")];

test("two Danish months are sent to Denmark, and show their quality and weather", async ({ page }) => {
  await open(page, "v=1&range=intra-hour");
  await pick(page, twoMonths());
  const warning = page.getByText(/^Daylight in the measurements comes 8 h \d+ min earlier/);
  await expect(warning).toBeInViewport();
  await page.getByRole("button", { name: /^Move the site to 5\d\.\d° N, 1[23]\.\d° E$/ }).click();
  await settled(page);
  await expect(warning).toHaveCount(0);
  await expect(page.locator(".headline")).toContainText("less error (RMSE) than smart persistence");
  const withFlagged = await scoreTable(page);

  await showView(page, "Is the data sound?", "Quality");
  await expect(page.getByRole("table", { name: /^Checks of 87,840 samples/ })).toContainText("Closure failure");
  await expect(page.getByRole("application", { name: /^GHI by day and time of day/ })).toBeVisible();
  await page.getByRole("button", { name: "Leave them out" }).click();
  await expect(page.getByText("The flagged values are left out")).toBeVisible();
  await page.getByRole("button", { name: "Weather", exact: true }).click();
  await expect(page.getByRole("application", { name: /^Air temperature/ })).toBeVisible();
  await showView(page, "Which is best?");
  await settled(page);
  expect(await scoreTable(page)).not.toBe(withFlagged);
});

test("a SURFRAD station runs 15 minutes ahead with no column chosen", async ({ page }) => {
  await open(page, "v=1&lat=40.05192&lon=-88.37309");
  await pick(page, [shared("surfrad/bon_15min_qc.csv.gz")]);
  await expect(page.locator(".card.file")).toContainText("measured_GHI → ghi");
  await page.getByRole("button", { name: "Forecast 15 minutes ahead" }).click();
  await settled(page);
  await expect(page.locator(".headline")).toContainText(/In 2024, .*GHI\) 15 min ahead with .* less error/);
  const scores = rowsOf((await download(page, "Scores (CSV)")).text);
  expect(scores.map((row) => `${row[0]} ${row[2]}`)).toEqual(Array(8).fill("custom 15min"));
});

test("local time is noticed, and a zone's name gives the scores of UTC", async ({ page }) => {
  // Summer time ended on the record's first day.
  const utc = station()
    .buffer.toString()
    .replace(/^2015-11-01.*\n/gm, "");
  await open(page, "v=1&lat=38.64&lon=-121.15&range=intra-hour");
  await pick(page, [upload("utc.csv", utc)]);
  const expected = await scoreTable(page);
  await page.getByRole("button", { name: "Remove utc.csv" }).click();

  const toLocal = (time: string) => new Date(Date.parse(`${time}Z`) - 8 * 3_600_000).toISOString().slice(0, 19);
  await pick(page, [upload("local.csv", utc.replace(/^\d[^,]+/gm, toLocal))]);
  await page.getByRole("button", { name: "Read times as UTC-08:00" }).click();
  await settled(page);
  expect(await scoreTable(page)).toBe(expected);

  await page.getByText("Times and numbers").click();
  await type(page, "Time zone", "America/Los_Angeles");
  await settled(page);
  await expect(page.getByText(/^Daylight in/)).toHaveCount(0);
  expect(await scoreTable(page)).toBe(expected);
});

test("an ambiguous date is settled on the file's card", async ({ page }) => {
  const text = "\ufeffZeit;Global [W/m²]\r\n01/02/2016 20:00;512,5\r\n01/02/2016 20:01;513,5\r\n";
  await open(page, "v=1&view=files");
  await pick(page, [upload("excel.csv", Buffer.from(text, "utf16le"))]);
  const card = page.locator(".card.file");
  await expect(card).toContainText("can be read day first or month first");
  await card.getByLabel("Date order").selectOption("dmy");
  await expect(card).toContainText(/Irradiance: GHI.*2016-02-01/);
});

test("the audit says that the raw files rebuild the prepared ones, and copies", async ({ page, context }) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await open(page, `${AT_DTU}&view=audit`);
  await expect(page.getByText("The audit needs a prepared file")).toBeVisible();
  const folders = ["layout/raw", "layout/prepared"].flatMap((name) => filesIn(shared(name)));
  await pick(page, [shared("dtu/DTU_irradiance.csv.gz"), ...folders]);
  await expect(page.locator(".headline")).toContainText("The raw files rebuild all 9 prepared files");
  await expect(page.locator(".sheet > .blocks > p", { hasText: /^V fits/ })).toContainText(
    /^V fits the reading from sample/,
  );
  await page.locator(".code").getByRole("button", { name: "Copy" }).click();
  const copied = await page.evaluate(() => navigator.clipboard.readText());
  expect(copied).toMatch(/^# The raw files rebuild all 9.*\nNAM_nearest_node_day-ahead\.csv,nam_dni_26h,/s);
});
