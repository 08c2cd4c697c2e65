// The link is the experiment.
import { readFileSync } from "node:fs";
import type { Browser, Page } from "@playwright/test";
import {
  copied,
  download,
  expect,
  open,
  pick,
  scoreTable,
  settled,
  station,
  test,
  type,
  unfold,
} from "./support/lab.ts";

test.use({ permissions: ["clipboard-read", "clipboard-write"] });

async function inCleanProfile(browser: Browser, url: string): Promise<Page> {
  const page = await browser.newPage({ serviceWorkers: "block" });
  await page.goto(url);
  return page;
}

test("a link with many changed settings gives the same table in a clean profile", async ({ page, browser }) => {
  await open(page);
  const first = await scoreTable(page);
  for (const group of ["Clear sky", "Fitting and scoring", "The sample's weather"]) await unfold(page, group);
  await page.getByRole("slider", { name: "Wind" }).fill("0.8");
  const typed = { "Weather seed": "7", "Test year": "2015", "Linke turbidity": "3.5", "OLS cut-off": "1e-9" };
  for (const [label, text] of Object.entries(typed)) await type(page, label, text);
  await page.getByRole("combobox", { name: "V features" }).selectOption("blocks");
  await page.getByRole("checkbox", { name: "lasso" }).uncheck();
  await page.getByLabel("How far ahead?").selectOption("intra-day");
  await page.getByLabel("Forecast what?").selectOption("dni");
  await settled(page);
  const link = await copied(page, "Copy link");
  expect(link).toBe(page.url());
  expect(new URL(link).hash).toBe(
    "#v=1&linke=3.5&test-year=2015&models=ols,ridge&variability=blocks&ols-cutoff=1e-9&wind=0.8&sample-seed=7&show=intra-day&of=dni",
  );

  const other = await inCleanProfile(browser, link);
  await settled(other);
  expect(await scoreTable(other)).toBe(await scoreTable(page));
  expect(await scoreTable(other)).not.toBe(first);
  await other.close();
});

type Saved = { fragment: string; shows: string[] };
const saved: Saved[] = JSON.parse(readFileSync(new URL("fixtures/links-v1.json", import.meta.url), "utf8"));

test("saved links of version 1 still open as they did", async ({ page }) => {
  for (const { fragment, shows } of saved) {
    await page.goto(`./#${fragment}`);
    for (const text of shows) await expect(page.locator("main"), fragment).toContainText(text);
    await expect(page.locator(".notices")).toHaveText("");
  }
});

test("Back and Forward step through settings and data", async ({ page }) => {
  await open(page);
  const sample = await scoreTable(page);
  await pick(page, [station()]);
  const own = await scoreTable(page);
  await page.getByRole("checkbox", { name: "ols" }).uncheck();
  await settled(page);
  expect(await scoreTable(page)).not.toContain("OLS");
  for (const [go, table] of [
    ["goBack", own],
    ["goBack", sample],
    ["goForward", own],
  ] as const) {
    await page[go]();
    await settled(page);
    expect(await scoreTable(page)).toBe(table);
  }
});

test("an unknown or invalid value gets a notice and the default", async ({ page }) => {
  await open(page, "v=1&models=oracle&colour=red&view=nowhere&of=dni");
  await expect(page.locator(".notices .notice")).toHaveText([/models=oracle/, /colour=red/, /view=nowhere/]);
  await expect(page.getByRole("table", { name: /^Scores/ })).toHaveAccessibleName(/intra-hour DNI/);
  await expect(page.getByRole("table", { name: /^Scores/ })).toContainText("Lasso");
  await open(page, "v=1&view=day&show=next-week&ahead=7min&model=gbdt&day=2030-01-01");
  await expect(page.locator(".notices .notice")).toHaveText([/show=next-week/, /ahead=7min/, /model=gbdt/, /day=2030/]);
});

test("a link made from dropped files asks for them, and says whether they are the same", async ({ page, browser }) => {
  await open(page);
  await pick(page, [station()]);
  expect(page.url()).toMatch(/file=station.csv~[0-9a-f]{12}$/);
  const other = await inCleanProfile(browser, page.url());
  await expect(other.locator(".asked")).toContainText("station.csv: not yet given");
  await expect(other.getByRole("table")).toHaveCount(0);
  await pick(other, [station("station.csv", "GHI", 1)]);
  await expect(other.locator(".asked")).toContainText("same name, different content");
  await pick(other, [station()]);
  await expect(other.locator(".asked")).toContainText("These are the same files");
  expect(await scoreTable(other)).toBe(await scoreTable(page));
  await other.close();
});

test("the explorer redraws the B, L and V windows as the issue time is dragged", async ({ page }) => {
  await open(page, "v=1&view=features");
  const slider = await page.getByRole("slider", { name: /Issue time/ }).boundingBox();
  if (!slider) throw new Error("there is no slider");
  const drawn = () => page.locator(".chart-svg").first().innerHTML();
  await page.mouse.move(slider.x + slider.width * 0.3, slider.y + slider.height / 2);
  await page.mouse.down();
  await settled(page);
  const before = await drawn();
  await page.mouse.move(slider.x + slider.width * 0.7, slider.y + slider.height / 2, { steps: 10 });
  await expect.poll(drawn).not.toBe(before);
  await page.mouse.up();
  await expect(page).toHaveURL(/at=\d+/);
});

test("tables copy, charts save, and the report holds what repeats the run", async ({ page }) => {
  await open(page, "v=1&range=intra-hour&models=ridge");
  await pick(page, [station()]);
  expect(await copied(page, "Copy Markdown")).toMatch(/\| \**Ridge regression\** \|/);
  expect(await copied(page, "Copy LaTeX")).toContain("\\begin{tabular}");
  expect((await download(page, "Save SVG")).text).toMatch(/<svg[\s\S]*RMSE skill over smart persistence/);
  const png = readFileSync((await download(page, "Save PNG")).path);
  expect([png.toString("latin1", 1, 4), png.readUInt32BE(16)]).toEqual(["PNG", 1600]);
  await page.getByRole("button", { name: "Size and title" }).first().click();
  await page.getByLabel("Title of the saved SVG").fill("Figure 2");
  await page.getByLabel("Width (px)").fill("640");
  await page.getByLabel("Height (px)").fill("400");
  expect((await download(page, "Save SVG")).text).toMatch(/<svg[^>]*width="640" height="400"[\s\S]*>Figure 2</);

  const link = page.url();
  const gain = String(/[\d.]+% less/.exec(await page.locator(".headline").innerText()));
  const requests: string[] = [];
  const report = await download(page, "Report (HTML)");
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(`file://${report.path}`);
  for (const text of [link, gain, "folsom run station.csv --range=intra-hour --models=ridge", "MD5", "doi:"]) {
    await expect(page.locator("main")).toContainText(text);
  }
  expect(requests.filter((url) => !url.startsWith("data:"))).toHaveLength(1);

  await test.step("on narrow paper, a model's name stays on one line", async () => {
    await page.emulateMedia({ media: "print" });
    await page.setViewportSize({ width: 480, height: 700 });
    const name = page.getByRole("cell", { name: "persistence" }).first();
    const lines = await name.evaluate((cell) => {
      const text = document.createRange();
      text.selectNodeContents(cell.lastChild ?? cell);
      return text.getClientRects().length;
    });
    expect(lines).toBe(1);
  });
});
