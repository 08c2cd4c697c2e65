// Images in Parquet files, SKIPP'D's card in the gallery, and images whose names or times are unusual.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import { expectRead, onDisk, readout, tar } from "./support/images.ts";
import { expect, open, pick, test, withMeta } from "./support/lab.ts";

const fixture = (name: string) => fileURLToPath(new URL(`../crates/sky/tests/fixtures/${name}`, import.meta.url));

test("one Parquet file gives the images and their power", async ({ page }) => {
  await open(page, "v=1&lat=37.4241&lon=-122.1742");
  await pick(page, [fixture("records.parquet")]);
  await expectRead(page, "29 images read.");
  await page.getByRole("slider", { name: "Time of day" }).fill("2");
  await expect(readout(page)).toContainText(/11:02:00 UTC-08:00 · (pv|power) 10\.5/);
});

test("the gallery fetches SKIPP'D's test days when asked, and keeps them", async ({ page }) => {
  const requests: (string | undefined)[] = [];
  const server = createServer((request, response) => {
    requests.push(request.url);
    response.writeHead(200, { "access-control-allow-origin": "*" }).end(readFileSync(fixture("records.parquet")));
  });
  await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
  try {
    await withMeta(page, { "folsom-hugging-face": `http://127.0.0.1:${(server.address() as AddressInfo).port}` });
    await page.goto("./#v=1&view=gallery");
    const card = page.getByRole("article").filter({ hasText: "A sky camera at Stanford" });
    await expect(card).toContainText(/90.* MB.*CC BY 4\.0/);
    expect(requests).toEqual([]);
    await card.click();
    await expectRead(page, "29 images read.");
    await expect(readout(page)).toContainText(/11:29:00 UTC-08:00 · \w+ 17\.3/);
    await page.reload();
    await expectRead(page, /^29 images read/);
    expect(requests).toEqual(["/datasets/skyimagenet/SKIPPD/resolve/main/data/test-00000-of-00001.parquet"]);
  } finally {
    server.close().closeAllConnections();
  }
});

test("two exposures of one second are stepped through", async ({ page }) => {
  await open(page);
  await pick(page, [fixture("exposures.parquet")]);
  await expectRead(page, "60 images read.");
  const slider = page.getByRole("slider", { name: "Time of day" });
  await slider.fill("0");
  for (const name of ["190000 short", "190100 long", "190100 short"]) {
    await slider.press("ArrowRight");
    await expect(readout(page)).toContainText(name);
  }
});

test("the clock's control stays when the names hold no times", async ({ page }) => {
  await open(page);
  await pick(page, [onDisk("unnamed.tar", tar([{ name: "first", content: readFileSync(fixture("0.webp")) }]))]);
  await expect(readout(page)).toContainText("first");
  await page.getByRole("button", { name: "File name" }).click();
  await expect(page.getByText("1 image without a time")).toBeVisible();
  await page.getByRole("button", { name: "Modification time" }).click();
  await expect(readout(page)).toContainText("first");
});
