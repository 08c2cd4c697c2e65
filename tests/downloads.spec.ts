// Files from a server: the paper's, from a stand-in for Zenodo on loopback, and any at an address.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { basename } from "node:path";
import type { Page } from "@playwright/test";
import { test as base, expect, filesIn, open, pick, scoreTable, settled, shared, station } from "./support/lab.ts";

type Fault = 404 | 429 | "cut" | "altered" | "offline" | "stalled" | "huge";
type Host = { address: string; files: Map<string, Buffer>; requests: string[]; fault?: Fault };

/** Like Zenodo, it sends CORS headers on the API's route, and knows no ranges. */
const test = base.extend<{ host: Host }>({
  host: async ({ page }, use) => {
    const host: Host = { address: "", files: new Map(), requests: [] };
    const server = createServer((request, response) => {
      const name = /^\/api\/records\/2826939\/files\/(.+)\/content$/.exec(request.url ?? "")?.[1] ?? "";
      const content = host.files.get(name);
      const cors = { "access-control-allow-origin": "*", "cache-control": "no-store" };
      host.requests.push(name);
      if (host.fault === "offline") return void request.socket.destroy();
      if (typeof host.fault === "number" || !content)
        return void response.writeHead(Number(host.fault) || 404, cors).end();
      response.writeHead(200, { ...cors, "content-length": host.fault === "huge" ? 3 * 2 ** 30 : content.length });
      if (host.fault === "cut")
        response.write(content.subarray(0, 1000), () => setTimeout(() => response.destroy(), 200));
      else if (host.fault === "stalled" || host.fault === "huge") response.write(content.subarray(0, 2000));
      else response.end(host.fault === "altered" ? Buffer.from(content).fill("7", 2000, 2001) : content);
    });
    await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
    host.address = `http://127.0.0.1:${(server.address() as AddressInfo).port}/api/records/2826939`;
    await page.route(/zenodo\.org/, (route) => route.abort());
    await use(host);
    server.close().closeAllConnections();
  },
});

const dayAhead = () => filesIn(shared("layout/prepared")).filter((path) => path.includes("day-ahead"));

/** Makes the host the dataset's publisher, with three stand-in files. */
async function publish(page: Page, host: Host): Promise<void> {
  for (const path of dayAhead()) host.files.set(basename(path, ".gz"), readFileSync(path));
  const sums = [...host.files].map(([name, content]) => `${createHash("md5").update(content).digest("hex")} ${name}`);
  const mirror = { "folsom-dataset": host.address, "folsom-checksums": sums.join(" ") };
  await page.addInitScript((mirror) => {
    document.addEventListener("readystatechange", () => {
      for (const [name, content] of Object.entries(mirror)) {
        document.head.append(Object.assign(document.createElement("meta"), { name, content }));
      }
    });
  }, mirror);
}

const reproduce = (page: Page) => page.getByRole("button", { name: "Reproduce the paper" }).click();
const beside = (page: Page) => page.getByRole("table", { name: "Beside the paper" });

test("one button fetches, checks, keeps and compares the paper's files", async ({ page, host }) => {
  await publish(page, host);
  await open(page);
  await expect(page.getByLabel("Range to download")).toContainText("day-ahead, about 2.5 MB");
  await reproduce(page);
  await expect(beside(page)).toContainText("paper");
  expect(page.url()).toContain("test-year=2016&ols-cutoff=1e-12&zenodo=day-ahead");
  const [ours, paper, difference] = (await beside(page).getByRole("row").nth(1).getByRole("cell").allInnerTexts())
    .slice(7)
    .map(Number);
  expect(Math.abs(Number(ours) - Number(paper) - Number(difference))).toBeLessThan(0.11);

  await expect(page.locator("footer")).toContainText("3 files");
  await page.waitForTimeout(500);
  await page.reload();
  await expect(beside(page)).toBeVisible();
  expect(host.requests).toHaveLength(3);

  await page.getByRole("button", { name: "Forget my data" }).click();
  await expect(page.locator(".notices")).toContainText("forgotten");
  await reproduce(page);
  await expect(beside(page)).toBeVisible();
  expect(host.requests).toHaveLength(6);
});

test("each way a download fails is named, and the files can be brought by hand", async ({ page, host }) => {
  await publish(page, host);
  await open(page);
  const causes: [Fault, RegExp][] = [
    ["offline", /could not be reached/],
    [404, /no such file \(404\)/],
    [429, /too many requests \(429\)/],
    ["cut", /connection was cut/],
    ["altered", /does not have the published MD5/],
    ["huge", /over the limit of 2 GiB/],
  ];
  for (const [fault, cause] of causes) {
    host.fault = fault;
    await reproduce(page);
    await expect(page.getByRole("alert")).toContainText(cause);
    await expect(page.getByRole("alert").getByRole("link")).toHaveCount(4);
    await expect(page.getByRole("table")).toHaveCount(0);
  }
  host.fault = "stalled";
  await page.getByRole("button", { name: "Try again" }).click();
  await expect(page.locator(".progress")).toContainText("(1 of 3): 2 kB");
  await page.getByRole("button", { name: "Cancel" }).click();
  await expect(page.getByRole("alert")).toContainText("cancelled");

  await pick(page, dayAhead());
  await expect(beside(page)).toBeVisible();
});

test("a link to another host fetches nothing until it is allowed to", async ({ page, host }) => {
  const file = station();
  host.files.set(file.name, file.buffer);
  await page.goto(`./#v=1&url=${host.address}/files/station.csv/content`);
  await expect(page.getByRole("region", { name: "Permission" })).toContainText(new URL(host.address).host);
  expect(host.requests).toEqual([]);
  await page.getByRole("button", { name: "Fetch", exact: true }).click();
  await settled(page);
  const table = await scoreTable(page);

  await open(page, "v=1");
  await pick(page, [file]);
  expect(await scoreTable(page)).toBe(table);
});
