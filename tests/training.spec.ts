// Trained models stay, and nothing trains unasked.
import type { Page } from "@playwright/test";
import { download, expect, open, pick, scoreTable, settled, showView, station, test } from "./support/lab.ts";
import { keptKeys } from "./support/storage.ts";

async function storedModels(page: Page): Promise<number> {
  return (await keptKeys(page)).filter((key) => key.startsWith("trained/1/model/")).length;
}

/** Counts the stored models that lack a mark after their end, and so have been trained since it last `marks` all. */
function trainedSince(page: Page, marks: boolean): Promise<number> {
  return page.evaluate(async (marks) => {
    const result = <T>(request: IDBRequest<T>) =>
      new Promise<T>((done) => request.addEventListener("success", () => done(request.result)));
    const database = await result(indexedDB.open("folsom-lab"));
    const records = database.transaction("records", "readwrite").objectStore("records");
    const mark = [7, 7, 7, 7, 7, 7, 7, 7];
    let unmarked = 0;
    for (const key of await result(records.getAllKeys(IDBKeyRange.bound("trained/1/model/", "trained/1/model0")))) {
      const bytes: Uint8Array = await result(records.get(key));
      if (bytes.subarray(-mark.length).join() !== mark.join()) unmarked++;
      if (marks) await result(records.put(Uint8Array.from([...bytes, ...mark]), key));
    }
    return unmarked;
  }, marks);
}

test("one more model, the other protocol and a reload train nothing twice", async ({ page }) => {
  await open(page, "v=1&block=30min&horizons=30min&models=ridge,gbdt");
  await pick(page, [station()]);
  await open(page, `${new URL(page.url()).hash.slice(1)}&protocol=improved`);
  await trainedSince(page, true);
  await page.getByRole("checkbox", { name: "forest" }).check();
  await settled(page);
  const table = await scoreTable(page);
  expect(table).toContain("Random forest");
  expect(await trainedSince(page, true)).toBe(1);

  await page.getByRole("button", { name: "The paper's" }).click();
  await expect(page.getByRole("table", { name: /^Both protocols/ })).toContainText("improved");
  await settled(page);
  await trainedSince(page, true);
  await page.getByRole("button", { name: "Improved", exact: true }).click();
  await page.reload();
  await settled(page);
  expect(await scoreTable(page)).toBe(table);
  await showView(page, "What do they say?", "From the latest measurement");
  await expect(page.getByRole("button", { name: "Train and forecast" })).toBeVisible();
  expect(await trainedSince(page, false)).toBe(0);

  await page.getByRole("button", { name: "Forget my data" }).click();
  await expect(page.locator(".headline")).toContainText("simulated");
  await expect.poll(() => keptKeys(page)).toEqual([]);
});

test("training gives no verdict and tells the time left, and Cancel holds until Run again", async ({ page }) => {
  await page.goto("./#v=1&protocol=improved&range=intra-hour&variable=ghi&exogenous=off");
  await expect(page.getByRole("row", { name: /Ridge regression/ })).toBeVisible();
  await expect(page.locator(".headline")).toContainText("no verdict yet");
  await expect(page.locator(".progress")).toContainText(/about \d+ (s|min) left/);
  await page.getByRole("button", { name: "Cancel" }).click();
  const main = page.locator("main");
  await expect(main).toHaveAttribute("data-state", "cancelled");
  await expect(main.locator(".notice", { hasText: /cancelled/i })).toHaveCount(1);
  const stored = await storedModels(page);

  await page.getByRole("button", { name: "What do they say?" }).click();
  await page.getByRole("button", { name: "Next day" }).click();
  await expect(page).toHaveURL(/day=/);
  const scores = (await download(page, "Scores (CSV)")).text;
  expect([scores.includes(",ridge,"), scores.includes(",blend,")]).toEqual([true, false]);
  await expect(main).toHaveAttribute("data-state", "cancelled");
  expect(await storedModels(page)).toBe(stored);

  await page.getByRole("button", { name: "Run again" }).click();
  await expect(page.locator(".progress")).toContainText("Training models");
});
