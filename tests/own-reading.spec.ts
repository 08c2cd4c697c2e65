// Each file's own reading: its card, its dialog and its part of the link.
import type { Locator, Page } from "@playwright/test";
import { expect, open, pick, scoreTable, settled, station, test, upload } from "./support/lab.ts";

const SITE = "v=1&lat=38.6435&lon=-121.1477&range=intra-day&models=ridge";

/** The made-up station with each row changed. */
function changed(name: string, header: string, change: (time: Date, value: number, row: number) => [Date, number]) {
  const rows = station().buffer.toString().trim().split("\n").slice(1);
  const lines = rows.map((line, row) => {
    const [stamp, text] = line.split(",");
    const [time, value] = change(new Date(`${stamp}Z`), Number(text), row);
    return `${time.toISOString().slice(0, 19)},${value.toFixed(4)}`;
  });
  return upload(name, `${header}\n${lines.join("\n")}\n`);
}

async function readingOf(page: Page, name: string): Promise<Locator> {
  await page
    .locator(".card.file", { has: page.getByRole("heading", { name, exact: true }) })
    .getByRole("button", { name: /how it (was|is) read/i })
    .click();
  return page.getByRole("dialog", { name });
}

test("a file's zone, unit and column are set on its card, shown at once and kept in the link", async ({ page }) => {
  await open(page, SITE);
  await pick(page, [station()]);
  const right = await scoreTable(page);
  await page.getByRole("button", { name: "Remove station.csv" }).click();

  await pick(page, [
    changed("odd.csv", "timestamp,pyr", (time, value) => [new Date(+time - 8 * 3600_000), value / 1000]),
  ]);
  const dialog = await readingOf(page, "odd.csv");
  await dialog.getByLabel("GHI column", { exact: true }).selectOption("pyr");
  await dialog.getByLabel("Unit", { exact: true }).selectOption("kW/m2");
  await dialog.getByLabel("Time zone").fill("-08:00");
  await dialog.getByLabel("Time zone").press("Enter");
  await expect(dialog).toContainText("(as set for this file), and mark the end");
  await expect(dialog.getByRole("table").getByRole("row").nth(1)).toContainText("2015-11-01 00:00");
  await expect(dialog.locator("svg").first()).toBeVisible();
  await dialog.getByRole("button", { name: "Done" }).click();
  await settled(page);
  expect(await scoreTable(page)).toBe(right);
  expect(decodeURIComponent(page.url())).toContain("for=odd.csv:tz=-08:00");

  await page.reload();
  await settled(page);
  expect(await scoreTable(page)).toBe(right);
  await page.getByRole("button", { name: "Remove odd.csv" }).click();
  await expect(page).not.toHaveURL(/for=/);
});

test("a refusal lists the columns, and one can be chosen for that file alone", async ({ page }) => {
  await open(page, SITE);
  await pick(page, [upload("bare.csv", station().buffer.toString().replace(/^.*\n/, ""))]);
  const card = page.locator(".card.refused");
  await expect(card).toContainText("“column 1” and “column 2”");
  await card.getByLabel("GHI column").selectOption("column 2");
  await expect(page.locator(".card.file .kind")).toHaveText("Irradiance: GHI");
  expect(decodeURIComponent(page.url())).toContain("for=bare.csv:ghi-column=column 2");
});

test("a forecast headed like the measurements does not replace them", async ({ page }) => {
  const persistence = () =>
    page
      .getByRole("row", { name: /^Smart persistence/ })
      .first()
      .innerText();
  const jagged = (name: string, first: number) =>
    changed(name, "time,ghi", (time, value, row) => [time, value * (row % 2 === first ? 0.7 : 1.2)]);
  await open(page, SITE);
  await pick(page, [jagged("roof.csv", 0)]);
  const alone = await persistence();
  await pick(page, [jagged("a.csv", 1)]);
  const refused = page.locator(".card.refused");
  await expect(refused).toContainText("other GHI than roof.csv");
  expect(await persistence()).toBe(alone);
  await refused.getByLabel("This is").selectOption("forecast");
  await expect(page.locator(".card.file .kind")).toHaveText(["Irradiance: GHI", "Forecasts"]);
  await settled(page);
  expect(await scoreTable(page)).toMatch(/^a\s/m);
});
