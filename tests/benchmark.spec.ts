// The main job: files in, the reference program's scores out.
import { readFileSync } from "node:fs";
import {
  download,
  drop,
  expect,
  expectScores,
  open,
  pick,
  rowsOf,
  scoreTable,
  settled,
  shared,
  showView,
  test,
  type,
  unfold,
} from "./support/lab.ts";

test("a visitor with no files sees a result, labelled as simulated", async ({ page }) => {
  await open(page);
  await expect(page.locator(".headline")).toContainText(
    /On simulated data, .* less error \(RMSE\) than smart persistence, and .* than CLIPER/,
  );
  await expect(page.locator(".chart-svg")).toHaveText([/simulated/, /simulated/]);
  await expect(page.getByRole("table", { name: /simulated/ })).toHaveCount(2);
  expect((await download(page, "Scores (CSV)")).name).toBe("Simulated_scores.csv");

  const before = await scoreTable(page);
  await unfold(page, "The sample's weather");
  await page.getByRole("slider", { name: "Cloudiness" }).fill("0.9");
  await settled(page);
  expect(await scoreTable(page)).not.toBe(before);
});

test("three real years give the reference's scores, and nothing leaves the browser", async ({
  page,
  context,
  baseURL,
}) => {
  const expected = shared("dtu/expected_metrics.csv");
  const requests: string[] = [];
  context.on("request", (request) => requests.push(`${request.method()} ${request.url()}`));
  await open(page);
  await drop(page, [shared("dtu/DTU_irradiance.csv.gz")]);
  await type(page, "Latitude", "55.79064");
  await type(page, "Longitude", "12.52505");
  await settled(page);

  await expect(page.locator(".card.file")).toContainText(/Irradiance: GHI, DNI and DHI.*1,5\d\d,\d\d\d rows/);
  await expect(page.getByText("simulated").filter({ visible: true })).toHaveCount(0);
  await expect(page.locator(".chart-svg")).toHaveCount(2);
  expectScores((await download(page, "Scores (CSV)")).text, expected);

  await test.step("the tables show the pooled RMSE and the paper's mean, and open to each horizon", async () => {
    const ridge = rowsOf(readFileSync(expected, "utf8")).filter((row) => /^intra-hour,ghi,.*,ridge/.test(row.join()));
    const rmse = ridge.map((row) => Number(row[8]));
    const sum = (values: number[]) => values.reduce((a, b) => a + b);
    const squares = sum(ridge.map((row) => Number(row[5]) * Number(row[8]) ** 2));
    const pooled = Math.sqrt(squares / sum(ridge.map((row) => Number(row[5]))));
    const rowOf = (name: RegExp) => page.getByRole("table", { name }).getByRole("row", { name: /Ridge/ });
    const row = rowOf(/^Scores/);
    await expect(row.getByRole("cell").first()).toHaveText(pooled.toFixed(1));
    await expect(
      rowOf(/^The paper's mean/)
        .getByRole("cell")
        .first(),
    ).toContainText(`${(sum(rmse) / 6).toFixed(1)} ±`);
    await row.getByRole("button").first().click();
    await expect(page.locator(".detail td:nth-child(2)")).toHaveText(rmse.map((value) => value.toFixed(1)));
  });

  await test.step("any day can be drawn", async () => {
    await showView(page, "What do they say?");
    await page.getByLabel("Day", { exact: true }).fill("2017-06-21");
    await expect(page.getByText("GHI on 2017-06-21").first()).toBeVisible();
  });

  expect(requests.filter((request) => !request.startsWith(`GET ${baseURL}`) && !request.includes("blob:"))).toEqual([]);
});

test("a dropped folder of prepared files gives the reference's scores", async ({ page }) => {
  await open(page);
  await drop(page, [shared("layout/prepared")]);
  await settled(page);
  await expect(page.locator(".card.file")).toHaveCount(9);
  expectScores((await download(page, "Scores (CSV)")).text, shared("layout/expected_metrics.csv"));
  await expect(page.getByText("Beside the paper")).toHaveCount(0);
});

test("the downloads agree with the table, and prepared files load again", async ({ page }) => {
  await open(page, "v=1&range=day-ahead&variable=ghi&models=ridge");
  const scores = rowsOf((await download(page, "Scores (CSV)")).text);
  const forecasts = (await download(page, "Forecasts (CSV)")).text;
  expect(forecasts.split("\n")[0]).toBe("issued,valid,range,variable,horizon,model,features,forecast,observed");
  for (const score of scores) {
    const rows = rowsOf(forecasts).filter((row) => row.slice(2, 7).join() === score.slice(0, 5).join());
    const squares = rows.reduce((sum, row) => sum + (Number(row[7]) - Number(row[8])) ** 2, 0);
    expect(rows.length).toBe(Number(score[5]));
    expect(Math.sqrt(squares / rows.length)).toBeCloseTo(Number(score[8]), 2);
  }

  const table = await scoreTable(page);
  await pick(page, [(await download(page, "Prepared files (ZIP)")).path]);
  await expect(page.locator(".card.file")).toHaveText([/simulated/, /simulated/, /simulated/]);
  expect(await scoreTable(page)).toBe(table);
});

test("the main job can be done by keyboard alone", async ({ page }) => {
  const tabTo = async (role: "button" | "textbox" | "combobox" | "application" | "summary", name: string | RegExp) => {
    const target = (
      role === "summary" ? page.locator(role, { hasText: name }) : page.getByRole(role, { name })
    ).first();
    for (let presses = 0; !(await target.evaluate((element) => element === document.activeElement)); presses++) {
      expect(presses).toBeLessThan(150);
      await page.keyboard.press("Tab");
    }
  };
  await open(page);
  const chooser = page.waitForEvent("filechooser");
  await tabTo("button", "Choose files");
  await page.keyboard.press("Enter");
  await (await chooser).setFiles(shared("dtu/DTU_irradiance.csv.gz"));
  await tabTo("textbox", "Latitude");
  await page.keyboard.type("55.79064");
  await tabTo("textbox", "Longitude");
  await page.keyboard.type("12.52505\n");
  await settled(page);
  await tabTo("combobox", "Forecast what?");
  await page.keyboard.press("ArrowDown");
  await expect(page.locator(".headline")).toContainText("DNI");
  await expect(page.getByRole("combobox", { name: "Forecast what?" })).toBeFocused();
  await tabTo("application", /^Skill/);
  await page.keyboard.press("End");
  await expect(page.locator(".spoken").last()).toContainText(/30 min.*Lasso regression.*: \d/);
  await tabTo("summary", "Download the results");
  await page.keyboard.press("Enter");
  await tabTo("button", "Scores (CSV)");
  const saved = page.waitForEvent("download");
  await page.keyboard.press("Enter");
  expectScores(readFileSync(await (await saved).path(), "utf8"), shared("dtu/expected_metrics.csv"));
});
