// What the browser tests do with the page, and the data that they do it with.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { test as base, expect, type Page } from "@playwright/test";

export { expect };

export type Upload = { name: string; mimeType: string; buffer: Buffer };

/** Fails any test in which the page throws. */
export const test = base.extend({
  page: async ({ page }, use) => {
    const thrown: string[] = [];
    page.on("pageerror", (error) => thrown.push(error.message));
    await use(page);
    expect(thrown).toEqual([]);
  },
});

/** A path under ../shared/data. Without it the test is skipped, which `.ci/run` does not allow. */
export function shared(relative: string): string {
  const path = fileURLToPath(new URL(`../../../shared/data/${relative}`, import.meta.url));
  if (!existsSync(path) && process.env.FOLSOM_NO_SKIPS) throw new Error(`../shared/data/${relative} is missing`);
  test.skip(!existsSync(path), `../shared/data/${relative} is missing`);
  return path;
}

export function filesIn(folder: string): string[] {
  return readdirSync(folder).map((name) => join(folder, name));
}

export function upload(name: string, content: string | Buffer): Upload {
  return { name, mimeType: "application/octet-stream", buffer: Buffer.from(content) };
}

/** Made-up GHI at Folsom every five minutes from 2015-11-01, enough to train on 2015 and test on 2016. */
export function station(name = "station.csv", header = "GHI", phase = 0): Upload {
  const rows = Array.from({ length: 120 * 288 }, (_, row) => {
    const time = new Date(Date.UTC(2015, 10, 1) + row * 300_000);
    const sun = Math.max(0, 0.73 * Math.cos(((row % 288) / 12 - 20.1) * (Math.PI / 12)) - 0.22);
    const clearness = 0.7 + 0.2 * Math.sin(row / 7 + phase) + 0.1 * Math.sin(row * row);
    return `${time.toISOString().slice(0, 19).replace("T", " ")},${(1000 * sun * clearness).toFixed(1)}`;
  });
  return upload(name, `timestamp,${header}\n${rows.join("\n")}\n`);
}

/** Waits until the page shows the answer to everything asked so far. */
export async function settled(page: Page): Promise<void> {
  await page.evaluate(() => new Promise((next) => setTimeout(next, 50)));
  await expect(page.locator("main")).toHaveAttribute("data-state", "done");
}

export async function open(page: Page, fragment = "v=1"): Promise<void> {
  await page.goto(`./#${fragment}`);
  await settled(page);
}

export async function pick(page: Page, files: string[] | Upload[]): Promise<void> {
  await page.locator("#files").setInputFiles(files);
  await settled(page);
}

/** Drops files on the window as a file manager does. */
export async function drop(page: Page, files: string[]): Promise<void> {
  const browser = await page.context().newCDPSession(page);
  for (const type of ["dragEnter", "dragOver", "drop"] as const) {
    await browser.send("Input.dispatchDragEvent", {
      type,
      x: 150,
      y: 150,
      data: { items: [], files, dragOperationsMask: 1 },
    });
  }
  await expect(page.locator(".card.file").first()).toBeVisible();
}

/** Opens a tab of the workbench, and then a view within it. */
export async function showView(page: Page, tab: string, view?: string): Promise<void> {
  await page.getByRole("navigation", { name: "Tabs" }).getByRole("button", { name: tab }).click();
  if (view) await page.getByRole("navigation", { name: "Views" }).getByRole("button", { name: view }).click();
  await settled(page);
}

export async function unfold(page: Page, summary: string): Promise<void> {
  const group = page.locator("details", { has: page.locator("summary", { hasText: summary }) });
  if ((await group.getAttribute("open")) === null) await group.locator("summary").click();
}

/** Adds `meta` elements to the page, as a host that names a mirror does. */
export async function withMeta(page: Page, elements: Record<string, string>): Promise<void> {
  await page.addInitScript((elements) => {
    document.addEventListener("readystatechange", () => {
      for (const [name, content] of Object.entries(elements)) {
        document.head.append(Object.assign(document.createElement("meta"), { name, content }));
      }
    });
  }, elements);
}

/** Types a setting into its field. */
export async function type(page: Page, label: string, text: string): Promise<void> {
  const field = page.getByRole("textbox", { name: label, exact: true });
  await field.fill(text);
  await field.press("Enter");
}

export async function download(page: Page, button: string): Promise<{ name: string; path: string; text: string }> {
  const isOfResults = /^(Summary|Report|Scores|Forecasts|Quantiles|Daily|Prepared|Save as|Train on)/.test(button);
  if (isOfResults) await unfold(page, "Download the results");
  const started = page.waitForEvent("download", { timeout: 120_000 });
  await page.getByRole("button", { name: button }).first().click();
  const file = await started;
  const path = test.info().outputPath(file.suggestedFilename());
  await file.saveAs(path);
  return { name: file.suggestedFilename(), path, text: readFileSync(path, "utf8") };
}

/** What a button puts on the clipboard. The test needs the clipboard's permissions. */
export async function copied(page: Page, button: string): Promise<string> {
  await page.getByRole("button", { name: button }).first().click();
  await expect(page.getByRole("button", { name: button }).first()).toHaveAttribute("data-copied");
  return page.evaluate(() => navigator.clipboard.readText());
}

export function scoreTable(page: Page): Promise<string> {
  return page.getByRole("table", { name: /^Scores/ }).innerText();
}

/** The cells of a CSV without quotes, less its header. */
export function rowsOf(csv: string): string[][] {
  const lines = csv.trim().split("\n");
  return lines.slice(1).map((line) => line.trim().split(","));
}

/** The benchmark's tolerances: 0.1% for rows, MAE and RMSE, and 0.5% for the lasso's errors. */
export function expectScores(csv: string, expectedPath: string): void {
  const expected = readFileSync(expectedPath, "utf8");
  const byName = (text: string) => new Map(rowsOf(text).map((cells) => [cells.slice(0, 5).join(), cells.map(Number)]));
  const [ours, theirs] = [byName(csv), byName(expected)];
  expect(csv.split("\n")[0]).toBe(expected.split("\n")[0]?.trim());
  expect([...ours.keys()].sort()).toEqual([...theirs.keys()].sort());
  const misses = [...theirs].flatMap(([name, wanted]) => {
    const errors = name.includes("lasso") ? 0.005 : 0.001;
    return Object.entries({ 5: 0.001, 6: errors, 8: errors })
      .map(([column, tolerance]) => ({ name, got: ours.get(name)?.[+column], wanted: wanted[+column], tolerance }))
      .filter(({ got, wanted, tolerance }) => !(Math.abs(Number(got) / Number(wanted) - 1) <= tolerance));
  });
  expect(misses).toEqual([]);
}
