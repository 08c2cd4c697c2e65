// Every view, light and dark, wide and narrow: no serious fault for axe, no sideways scrolling, no console error.
import { readFileSync } from "node:fs";
import { AxeBuilder } from "@axe-core/playwright";
import type { Page } from "@playwright/test";
import { expect, open, pick, settled, station, test, upload } from "./support/lab.ts";

/** The first group of each match in a source file of the outline crate, so that a new view is tested unasked. */
function keys(file: string, pattern: RegExp): string[] {
  const source = readFileSync(new URL(`../crates/outline/src/${file}`, import.meta.url), "utf8");
  const found = [...source.matchAll(pattern)].map((match) => String(match[1]));
  if (found.length < 4) throw new Error(`${file} no longer lists its keys as this test expects`);
  return found;
}

const VIEWS = keys("views.rs", /^ +view\("([^"]+)"/gm);
const LOOKS = [
  { colorScheme: "light", width: 1280 },
  { colorScheme: "dark", width: 380 },
] as const;

test.beforeEach(({ page }) => {
  page.on("console", (message) => expect.soft(message.type(), message.text()).not.toBe("error"));
});

async function inspect(page: Page, name: string): Promise<void> {
  for (const { colorScheme, width } of LOOKS) {
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    await page.setViewportSize({ width, height: 900 });
    // Charts are drawn again for the new width.
    await page.evaluate(() => new Promise((next) => requestAnimationFrame(() => requestAnimationFrame(next))));
    const where = `${name}, ${colorScheme}, ${width} px`;
    // The page has no frames, which spares axe a second tab for each run.
    const axe = new AxeBuilder({ page }).setLegacyMode().options({ resultTypes: ["violations"] });
    const faults = (await axe.analyze()).violations
      .filter(({ impact }) => impact === "serious" || impact === "critical")
      .flatMap(({ id, nodes }) => nodes.slice(0, 3).map((node) => `${id}: ${node.html} ${node.failureSummary}`));
    expect.soft(faults, where).toEqual([]);
    expect.soft(await page.evaluate(() => document.documentElement.scrollWidth), where).toBeLessThanOrEqual(width);
    if (process.env.FOLSOM_SCREENSHOTS) {
      await page.screenshot({ path: `${process.env.FOLSOM_SCREENSHOTS}/${name}-${colorScheme}.png`, fullPage: true });
    }
  }
}

/** Changes keys of the link, and keeps the rest. */
async function show(page: Page, changes: Record<string, string>): Promise<void> {
  await page.evaluate((changes) => {
    const kept = location.hash
      .slice(1)
      .split("&")
      .filter((pair) => !(String(pair.split("=")[0]) in changes));
    location.hash = [...kept, ...Object.entries(changes).map((pair) => pair.join("="))].join("&");
  }, changes);
  await settled(page);
}

test("every view of the sample", async ({ page }) => {
  test.slow();
  await open(page, "v=1");
  for (const view of VIEWS) {
    await show(page, { view });
    if (view === "sky-day") await expect(page.locator(".strip canvas")).toHaveCount(8);
    await inspect(page, view);
  }
});

test("an answered lesson, the teacher's panel, and every setting and table row unfolded", async ({ page }) => {
  await open(page, "v=1&lesson=camera&models=lasso&title=Week%201&note=Read%20this%20first&unknown=1");
  await page.locator(".question button").first().click();
  await inspect(page, "lesson");
  await page.getByRole("button", { name: "Leave the lessons" }).click();
  await page.getByRole("button", { name: "Teach with this link" }).click();
  await page.getByRole("button", { name: "Table" }).first().click();
  await page.locator("button.opener").first().click();
  await page.locator("details").evaluateAll((all) => all.map((details) => details.setAttribute("open", "")));
  await inspect(page, "unfolded");
});

test("files with long names, a refusal, and uncertainty bands", async ({ page }) => {
  const long = "a_name_without_any_place_to_break_it".repeat(3);
  await open(page, "v=1");
  await pick(page, [station(`${long}.csv`), upload(`${long}.txt`, "")]);
  await inspect(page, "own-scores");
  await show(page, { view: "files" });
  await inspect(page, "own-files");
  await show(page, { view: "uncertainty", range: "intra-day", quantiles: "on" });
  await inspect(page, "own-uncertainty");
  await show(page, { view: "latest", train: "on" });
  await inspect(page, "own-latest");
});
