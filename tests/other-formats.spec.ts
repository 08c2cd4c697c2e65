// Workbooks and Parquet, JSON, NetCDF and tar files, whose reader is fetched when the first is dropped.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import type { Page } from "@playwright/test";
import { expectRead, frames, onDisk, tar } from "./support/images.ts";
import { expect, open, pick, scoreTable, settled, showView, station, test, upload } from "./support/lab.ts";

function fixture(path: string): Buffer {
  return readFileSync(new URL(`../crates/convert/tests/fixtures/${path}`, import.meta.url));
}

function card(page: Page, name: string) {
  return page.locator(".card.file", { hasText: name });
}

/** The addresses of the converter's files, as they are asked for. */
function converterRequests(page: Page): string[] {
  const requests: string[] = [];
  page.context().on("request", (request) => {
    if (request.url().includes("converter")) requests.push(request.url());
  });
  return requests;
}

test("each format is read under its own name and MD5, by a module that CSV does not need", async ({ page }) => {
  const requests = converterRequests(page);
  await open(page);
  await pick(page, [upload("table.csv", fixture("table.csv"))]);
  await expect(card(page, "table.csv")).toContainText("48 rows");
  expect(requests).toEqual([]);

  const names = ["libreoffice.xlsx", "polars.parquet", "pandas-columns.json", "classic.nc", "netcdf4.nc"];
  const files = names.map((name) => upload(name, fixture(`same/${name}`)));
  await pick(page, files);
  expect(requests).not.toEqual([]);
  for (const name of names) {
    await expect(card(page, name)).toContainText("48 rows");
    const md5 = createHash("md5").update(fixture(`same/${name}`));
    expect(decodeURIComponent(page.url())).toContain(`${name}~${md5.digest("hex").slice(0, 12)}`);
  }

  await test.step("a reading setting applies to them, also after a reload", async () => {
    await page.goto(`${page.url()}&tz=Asia/Tokyo`);
    await expect(card(page, "polars.parquet")).toContainText("2016-02-27");
    await page.reload();
    await settled(page);
    await expect(card(page, "libreoffice.xlsx")).toContainText("2016-02-27");
  });
});

test("a .tar.gz of tables scores as the tables do, and one of images goes to the sky camera", async ({ page }) => {
  const requests = converterRequests(page);
  await open(page);
  await pick(page, [onDisk("camera.tar.gz", gzipSync(tar(frames(3))))]);
  await expect(page.locator(".sky")).toContainText("camera.tar.gz");
  await pick(page, [onDisk("camera.tar", tar([{ name: "labels.csv", content: station().buffer }, ...frames(3)]))]);
  await expectRead(page, "3 images read.");
  expect(requests).toEqual([]);

  await showView(page, "Which is best?");
  await pick(page, [upload("data.tar.gz", gzipSync(tar([{ name: "packed.csv", content: station().buffer }])))]);
  await expect(card(page, "data.tar.gz/packed.csv")).toBeVisible();
  const packed = await scoreTable(page);
  await card(page, "packed.csv")
    .getByRole("button", { name: /Remove/ })
    .click();
  await pick(page, [station()]);
  expect(await scoreTable(page)).toBe(packed);
});

test("damaged files and a reader that cannot be fetched say why, and the loaded files stay", async ({ page }) => {
  await open(page);
  await pick(page, [station()]);
  const table = await scoreTable(page);

  await page.context().route("**/*converter*.wasm", (route) => route.abort());
  await pick(page, [upload("unread.parquet", fixture("same/pandas.parquet"))]);
  await expect(card(page, "unread.parquet")).toContainText("could not be loaded");
  await page.context().unrouteAll();

  const cut = ["openpyxl.xlsx", "pandas.parquet", "polars.json", "netcdf4.nc"];
  await pick(page, [
    upload("bomb.parquet", fixture("page-bomb.parquet")),
    ...cut.map((name) => upload(name, fixture(`same/${name}`).subarray(0, 2000))),
  ]);
  await expect(card(page, "bomb.parquet")).toContainText("over the limit of 128 MiB");
  for (const name of cut) await expect(card(page, name)).toContainText("cut off or damaged");
  expect(await scoreTable(page)).toBe(table);
});
