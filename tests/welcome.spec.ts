// The first screen, and the gallery behind its first door.
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { gunzipSync } from "node:zlib";
import { test as base, expect, open, pick, settled, shared, station, withMeta } from "./support/lab.ts";

type Host = { requests: string[]; altersFiles: boolean };

/** A stand-in for GitHub's raw files, with those of the gallery that ../shared has. */
const test = base.extend<{ host: Host }>({
  host: async ({ page }, use) => {
    const folders = {
      "Data/Processed": shared("surfrad"),
      "Data/Forecasts": shared("submission/Forecasts"),
      data: shared("dtu"),
    };
    const host: Host = { requests: [], altersFiles: false };
    const server = createServer((request, response) => {
      const path = (request.url ?? "").split("/").slice(4).join("/");
      host.requests.push(path);
      const copies = Object.entries(folders).map(([theirs, ours]) => `${path.replace(theirs, ours)}.gz`);
      const content = copies.filter(existsSync).map((copy) => gunzipSync(readFileSync(copy)))[0];
      response.writeHead(content ? 200 : 404, { "access-control-allow-origin": "*", "cache-control": "no-store" });
      response.end(host.altersFiles ? content?.fill("7", 2000, 2001) : content);
    });
    await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
    await withMeta(page, { "folsom-gallery": `http://127.0.0.1:${(server.address() as AddressInfo).port}` });
    await page.route(/githubusercontent/, (route) => route.abort());
    await use(host);
    server.close().closeAllConnections();
  },
});

test("the picture plays without WebAssembly, among few controls, and fits a phone's first screen", async ({ page }) => {
  await page.setViewportSize({ width: 1366, height: 768 });
  await page.route(/\.wasm$/, () => {});
  await page.goto("./");
  const clock = page.locator("#day .clock");
  await expect(clock).not.toHaveText(await clock.innerText());
  await page.getByRole("button", { name: "Pause" }).click();
  await page.getByRole("slider", { name: "Time of day" }).fill("36");
  await expect(clock).toHaveText("12:00");
  expect(await page.locator("a, button, input, select, summary").filter({ visible: true }).count()).toBeLessThan(13);
  await page.setViewportSize({ width: 380, height: 660 });
  for (const part of [".camera p", ".lines", ".curves"]) await expect(page.locator(part)).toBeInViewport({ ratio: 1 });
});

test("its figure is the workbench's own, and its link to the paper is too", async ({ page }) => {
  await page.route(/zenodo\.org/, (route) => route.abort());
  await page.goto("./");
  const gain = await page.locator(".result strong").innerText();
  const paper = await page.getByRole("link", { name: "reproduce the Folsom paper" }).getAttribute("href");
  await page.getByRole("link", { name: "see every model's score" }).click();
  await page.getByRole("button", { name: "Ridge regression with sky images", exact: true, expanded: false }).click();
  expect(gain).toBe(`${await page.locator(".detail td:nth-child(3)").last().innerText()}% less error`);
  await page.getByRole("button", { name: "Reproduce the paper" }).click();
  expect(new URL(page.url()).hash).toBe(paper);
  await page.goBack();
  await page.goBack();
  await expect(page.locator(".welcome")).toBeVisible();
});

test("the sample's scores show before the engine has loaded, and are the engine's own", async ({ page, context }) => {
  let load = () => {};
  const isWanted = new Promise<void>((wanted) => {
    load = wanted;
  });
  await context.route(/engine.*\.wasm$/, (route) => isWanted.then(() => route.continue()));
  await page.goto("./#v=1");
  await expect(page.locator(".chart-svg")).toHaveCount(2);
  const prepared = await page.locator(".sheet").innerHTML();
  load();
  await settled(page);
  expect(await page.locator(".sheet").innerHTML()).toBe(prepared);
});

test("two clicks lead from the bare address to a real station's scores, which are then kept", async ({
  page,
  host,
}) => {
  await page.goto("./");
  await page.getByRole("link", { name: "Try real data" }).click();
  const card = page.getByRole("article").filter({ hasText: "Bondville, Illinois" });
  await expect(card).toContainText(/3\.1 MB.*NOAA.*MIT/);
  expect(host.requests).toEqual([]);
  await card.click();
  await expect(page.locator(".headline")).toContainText(/^In 2024, .* less error/);
  await expect(page.getByText("That gain could be chance")).toBeVisible();
  await expect(page.locator("main .warning")).toHaveCount(0);
  await expect(page.getByRole("textbox", { name: "Latitude" })).toHaveAttribute("placeholder", "40.05192");
  expect(new URL(page.url()).hash).toBe("#v=1&data=bon");

  await expect(page.locator("footer")).toContainText("1 file");
  await page.reload();
  await page.getByRole("button", { name: "Real data", exact: true }).click();
  await expect(card).toContainText("kept for offline use");
  expect(host.requests).toHaveLength(1);

  await test.step("the user's own measurements take neither its data nor its site", async () => {
    await pick(page, [station()]);
    await expect(page.locator(".headline")).toContainText("In 2016");
    await expect(page.locator(".card.file")).toHaveCount(1);
    await expect(page.getByRole("textbox", { name: "Latitude" })).not.toHaveAttribute("placeholder", "40.05192");
  });
});

test("the Danish minutes and the published comparison open from their links", async ({ page, host }) => {
  await open(page, "v=1&data=dtu");
  await expect(page.locator(".headline")).toContainText(/From 2016-07-01 onwards, .* 5 to 30 min ahead/);
  await open(page, "v=1&data=submission");
  await expect(page.locator(".headline")).toContainText(/TabPFN-2.5 csky forecasts/);
  await expect(
    page
      .getByRole("table", { name: /^Scores/ })
      .getByRole("row")
      .nth(1),
  ).toContainText("69.6");
  expect(host.requests).toHaveLength(6);
});

test("a missing or altered file is explained, and a copy by hand gets the example's site", async ({ page, host }) => {
  await page.goto("./#v=1&data=fpk");
  await expect(page.getByRole("alert")).toContainText(/fpk_15min_qc.csv.*no such file \(404\)/);
  host.altersFiles = true;
  await page.goto("./#v=1&data=dra");
  await expect(page.getByRole("alert")).toContainText(/dra_15min_qc.csv .* does not have the published MD5/);
  await expect(page.getByRole("table")).toHaveCount(0);
  const buffer = gunzipSync(readFileSync(shared("surfrad/dra_15min_qc.csv.gz")));
  await page.locator("#files").setInputFiles({ name: "dra_15min_qc.csv", mimeType: "text/csv", buffer });
  await expect(page.locator(".asked")).toContainText("These are the same files");
  await settled(page);
  expect(page.url()).toContain("lat=36.62373&lon=-116.01947");
});
