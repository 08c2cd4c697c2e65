// Files that need a setting, or each other, to be read right.
import { expect, open, pick, scoreTable, settled, test, upload } from "./support/lab.ts";

const AT_THE_EQUATOR = "v=1&lat=0&lon=0&range=intra-day&models=ridge";

/** One file for each of twenty days in March, dated day first, with GHI times `factor` every quarter of an hour. */
function dailyFiles(factor: number): ReturnType<typeof upload>[] {
  return Array.from({ length: 20 }, (_, day) => {
    const rows = Array.from({ length: 96 }, (_, slot) => {
      const sun = Math.max(0, Math.cos(((slot - 49) / 48) * Math.PI));
      const ghi = 4 * Math.round(260 * sun * (0.8 + 0.2 * Math.sin(0.83 * slot + day)));
      const minute = String((slot % 4) * 15).padStart(2, "0");
      return `${day + 1}/3/2017 ${Math.floor(slot / 4)}:${minute},${ghi * factor}`;
    });
    return upload(`day${day}.csv`, `time,ghi\n${rows.join("\n")}\n`);
  });
}

test("daily files settle each other's dates, and a button sets their unit", async ({ page }) => {
  await open(page, AT_THE_EQUATOR);
  await pick(page, dailyFiles(0.25));
  await page.getByRole("button", { name: "Read the values as Wh/m²" }).click();
  await expect(page.getByText(/^On its brightest days/)).toHaveCount(0);
  await settled(page);
  await expect(page.getByText(/day first or month first/)).toHaveCount(0);
  expect(page.url()).toContain("unit=Wh");
  expect(await scoreTable(page)).toMatch(/ridge/i);
});
