// Reading a chart: zoom, the shared cursor, the key, its numbers and its clock.
import type { Locator } from "@playwright/test";
import { download, expect, open, rowsOf, settled, test } from "./support/lab.ts";

async function boxOf(plot: Locator): Promise<{ x: number; y: number; width: number; height: number }> {
  const box = await plot.boundingBox();
  if (!box) throw new Error("the chart is not on screen");
  return box;
}

function zoomedSeconds(url: string): number {
  const [, first, last] = /zoom=(\d+),(\d+)/.exec(url) ?? [];
  return Number(last) - Number(first);
}

test("dragging, pinching and keys zoom three years down to minutes, under one cursor", async ({ page, context }) => {
  await open(page, "v=1&view=record");
  const charts = page.locator("figure.chart");
  const plot = charts.first().locator(".plot");
  const { x, y, width } = await boxOf(plot);
  await page.mouse.move(x + width * 0.5, y + 100);
  await expect(charts.locator(".tip")).toHaveText([/2015-0[5-7]/, /2015-0[5-7]/]);
  await expect(charts.last().locator(".value")).toHaveText([/W\/m²/, /to .* W\/m²/, /W\/m²/]);
  await page.mouse.down();
  await page.mouse.move(x + width * 0.52, y + 100, { steps: 3 });
  await page.mouse.up();
  await expect(charts.locator(".caption")).toHaveText([/30 minutes/, /30 minutes/]);

  const dragged = zoomedSeconds(page.url());
  const browser = await context.newCDPSession(page);
  const fingers = (apart: number) => [-1, 1].map((side) => ({ x: x + width / 2 + side * apart, y: y + 100 }));
  await browser.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: fingers(50) });
  for (const apart of [100, 200])
    await browser.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: fingers(apart) });
  await browser.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  await expect.poll(() => dragged / zoomedSeconds(page.url())).toBeCloseTo(4, 1);

  for (const key of "+++++++") await plot.press(key);
  await expect(charts.first().locator(".caption")).toContainText("one measurement");
  expect(zoomedSeconds(page.url())).toBe(600);
  await page.reload();
  await settled(page);
  expect(rowsOf((await download(page, "Save CSV")).text).length).toBeLessThan(12);
  await page.getByRole("button", { name: "Reset zoom" }).first().click();
  await expect(charts.first().locator(".caption")).toContainText("1 day");
});

test("a day is in the site's time, and its key hides and highlights by keyboard", async ({ page }) => {
  await open(page, "v=1&view=day&day=2016-06-20");
  const peak = async () => {
    const rows = rowsOf((await download(page, "Save CSV")).text);
    return rows.reduce((a, b) => (Number(b[1]) > Number(a[1]) ? b : a))[0];
  };
  expect(await peak()).toMatch(/^2016-06-20 12:[01]/);
  await page.getByRole("button", { name: "Show UTC" }).click();
  expect(await peak()).toMatch(/^2016-06-20 20:[01]/);

  const lines = page.locator(".chart-svg [stroke*='--chart-persistence']");
  const entry = page.getByRole("button", { name: "Smart persistence" });
  await entry.focus();
  await expect(page.locator(".chart-svg g[opacity]")).toHaveCount(3);
  await entry.press("Enter");
  await expect(lines).toHaveCount(0);
  await entry.press("Enter");
  await expect(lines).not.toHaveCount(0);
  await page.getByRole("button", { name: "Table" }).click();
  await expect(page.getByRole("table", { name: /^The numbers of .*simulated/ })).toContainText("observed (W/m²)");
});

test("lines that coincide are one, and a term explains itself where it stands", async ({ page }) => {
  await open(page);
  await expect(page.locator(".key .name").first()).toHaveText(
    "Linear regression (OLS) ≈ Ridge regression, with sky images",
  );
  await page.locator(".headline").getByRole("button", { name: "RMSE" }).click();
  await expect(page.locator("#meaning")).toContainText("Root mean squared error");
  await expect(page.locator("#meaning")).toBeInViewport({ ratio: 1 });
  await page.keyboard.press("Escape");
  await expect(page.locator("#meaning")).toBeHidden();
});

test("a day in pictures has a strip of images over the sunlight and all 15 features", async ({ page }) => {
  await open(page, "v=1&view=sky-day");
  await expect(page.locator(".strip canvas")).toHaveCount(8);
  await expect(page.locator("figcaption").first()).toContainText("GHI on");
  await expect(page.locator(".key .name", { hasText: /^(AVG|STD|ENT)\(/ })).toHaveCount(15);
  await page.locator(".plot").first().hover();
  await expect(page.locator(".value", { hasText: /\d/ })).toHaveCount(16);
});
