// Bad input gets a cause and a way out, loses nothing, and stays text.
import { readFileSync } from "node:fs";
import {
  download,
  expect,
  open,
  pick,
  scoreTable,
  settled,
  shared,
  showView,
  station,
  test,
  type,
  upload,
} from "./support/lab.ts";

const PNG = Buffer.from(
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNkYPhfDwAChwGA60e6kgAAAABJRU5ErkJggg==",
  "base64",
);

test("files that cannot be used say why, and the loaded ones stay", async ({ page }) => {
  await open(page);
  await pick(page, [station()]);
  const table = await scoreTable(page);
  const card = (name: string) => page.locator(".card.file", { hasText: name });

  await pick(page, [upload("empty.csv", ""), upload("photo.csv", PNG)]);
  await expect(card("empty.csv")).toContainText(/is empty/);
  await expect(card("photo.csv")).toContainText(/picture|image/);
  await pick(page, [upload("prices.csv", "time,price\n2016-01-01 00:00,1\n2016-01-01 01:00,2\n")]);
  await expect(card("prices.csv")).toContainText(/No column was recognised as irradiance; it has price/);
  expect(await scoreTable(page)).toBe(table);

  await test.step("not even a bad file of the same name displaces a good one", async () => {
    await pick(page, [upload("station.csv", "")]);
    expect(await scoreTable(page)).toBe(table);
  });

  await pick(page, [upload("photo.png", PNG)]);
  await expect(page.locator(".notices")).toContainText(/photo.png is a picture.*drop a CSV file/);
  await showView(page, "Which is best?");
  await settled(page);
  expect(await scoreTable(page)).toBe(table);
});

test("a column that is not recognised can be chosen on the file's card", async ({ page }) => {
  await open(page);
  await pick(page, [station("logger.csv", "channel 7")]);
  await expect(page.locator("main")).toContainText("No irradiance was found in logger.csv");
  await page.locator(".card.file").getByRole("combobox").selectOption("channel 7");
  await expect(page.locator(".headline")).toContainText("In 2016");
});

test("one real day is too little to train on, and is still drawn", async ({ page }) => {
  await open(page);
  await pick(page, [shared("folsom/Folsom_irradiance_2016-02-01.csv")]);
  await expect(page.locator("main .warning").first()).toContainText(/too little data to train on.*Add measurements/);
  await expect(page.locator(".key").first()).toContainText(/clear sky[\s\S]*persistence[\s\S]*observed/);
});

test("a setting that is not valid is not applied", async ({ page }) => {
  await open(page);
  await type(page, "Test year", "95");
  await expect(page.getByRole("alert")).toContainText("use a year such as 2016");
  expect(page.url()).not.toContain("test-year=");
});

test("users' text stays text in the page, the SVG, the report and the CSV", async ({ page, context }) => {
  const [script, formula] = ["<script>window.ran=1</script><img src=x onerror=window.ran=1>", "=SUM(A1)"];
  const measured = station(`${script.replace("/", "")}.csv`);
  const lines = measured.buffer.toString().trim().split("\n").slice(1);
  const guesses = lines.map((line, row) => `${line.split(",")[0]},${(row % 7) * 40},${(row % 5) * 50}`);
  const forecasts = upload(
    `${formula}.csv`,
    `valid,horizon,${script},${formula}\n${guesses.join("\n").replace(/^(.*?),/gm, "$1,5min,")}`,
  );
  await open(
    page,
    `v=1&range=intra-hour&title=${encodeURIComponent(script)}&note=${encodeURIComponent(script + formula)}`,
  );
  await pick(page, [measured, forecasts]);
  await expect(page.locator(".words")).toContainText(script + formula);
  await expect(page.locator(".card.file h3")).toContainText(["<script>", formula]);
  await expect(page.getByRole("table", { name: /^Scores/ })).toContainText(script);
  expect(await page.locator("body script, body img").count()).toBe(0);

  for (const button of ["Scores (CSV)", "Forecasts (CSV)"]) {
    const { text } = await download(page, button);
    expect(text).toContain(formula);
    expect(text).not.toMatch(/(^|,)"?=/m);
  }
  const viewer = await context.newPage();
  for (const button of ["Save SVG", "Report (HTML)"]) {
    const { path } = await download(page, button);
    expect(readFileSync(path, "utf8")).toContain("&lt;script&gt;");
    await viewer.goto(`file://${path}`);
    expect(await viewer.evaluate(() => [document.querySelector("script, img, parsererror"), "ran" in window])).toEqual([
      null,
      false,
    ]);
  }
  expect(await page.evaluate(() => "ran" in window)).toBe(false);
});
