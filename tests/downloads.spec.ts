// Files from a server: the paper's, from a stand-in for Zenodo on loopback, and any at an address.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { basename } from "node:path";
import type { Page } from "@playwright/test";
import {
  test as base,
  expect,
  filesIn,
  open,
  pick,
  scoreTable,
  settled,
  shared,
  station,
  withMeta,
} from "./support/lab.ts";

type Fault = 404 | 429 | "cut" | "altered" | "offline" | "stalled" | "huge" | "busy";
type Host = {
  address: string;
  files: Map<string, Buffer>;
  /** Each request's file, and the range if it asks for one. */
  requests: string[];
  /** What goes wrong with the next requests, one each, and then with all. */
  faults: (Fault | undefined)[];
  fault?: Fault;
  takesRanges?: boolean;
};

/** Like Zenodo, it sends CORS headers only on the API's route, and not when it is busy. Its other route is for people. */
const test = base.extend<{ host: Host }>({
  host: async ({ page }, use) => {
    const host: Host = { address: "", files: new Map(), requests: [], faults: [] };
    const server = createServer((request, response) => {
      const saved = /^\/records\/2826939\/files\/(.+)\?download=1$/.exec(request.url ?? "")?.[1];
      if (saved) {
        const headers = { "content-disposition": `attachment; filename=${saved}` };
        return void response.writeHead(200, headers).end(host.files.get(saved));
      }
      const name = /^\/api\/records\/2826939\/files\/(.+)\/content$/.exec(request.url ?? "")?.[1] ?? "";
      const start = host.takesRanges ? Number(/\d+/.exec(request.headers.range ?? "")?.[0] ?? 0) : 0;
      const content = host.files.get(name)?.subarray(start);
      const cors = { "access-control-allow-origin": "*", "cache-control": "no-store" };
      const fault = host.faults.length > 0 ? host.faults.shift() : host.fault;
      host.requests.push(`${name} ${request.headers.range ?? ""}`.trim());
      if (fault === "offline") return void request.socket.destroy();
      if (fault === "busy") return void response.writeHead(403).end();
      if (typeof fault === "number" || !content) return void response.writeHead(Number(fault) || 404, cors).end();
      const length = fault === "huge" ? 3 * 2 ** 30 : content.length;
      response.writeHead(start > 0 ? 206 : 200, { ...cors, "content-length": length });
      if (fault === "cut") response.write(content.subarray(0, 1000), () => setTimeout(() => response.destroy(), 500));
      else if (fault === "stalled" || fault === "huge") response.write(content.subarray(0, 2000));
      else response.end(fault === "altered" ? Buffer.from(content).fill("7", 2000, 2001) : content);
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
  await withMeta(page, { "folsom-dataset": host.address, "folsom-checksums": sums.join(" ") });
}

const reproduce = (page: Page) => page.getByRole("button", { name: "Reproduce the paper" }).click();
const beside = (page: Page) => page.getByRole("table", { name: "Beside the paper" });

test("one button fetches, checks, keeps and compares the paper's files", async ({ page, host }) => {
  await publish(page, host);
  await open(page);
  await expect(page.locator("aside.settings")).toContainText("day-ahead files from Zenodo, about 2.5 MB");
  await reproduce(page);
  await expect(page.locator("aside.data")).toContainText("CC BY-NC 4.0");
  await expect(beside(page)).toContainText("paper");
  expect(page.url()).toContain("test-year=2016&ols-cutoff=1e-12&zenodo=day-ahead");
  const [ours, paper, difference] = (await beside(page).getByRole("row").nth(1).getByRole("cell").allInnerTexts()).map(
    Number,
  );
  expect(Math.abs(Number(ours) - Number(paper) - Number(difference))).toBeLessThan(0.11);

  const report = await page.locator(".code pre").innerText();
  expect(report).toContain(`Browser: ${await page.evaluate(() => navigator.userAgent)}`);
  for (const [name, content] of host.files) expect(report).toContain(`File: ${name}, ${content.length} bytes`);
  expect(report).toMatch(/^Folsom Lab \d+\.\d+\.\d+.*day-ahead ghi.*day-ahead dni/s);
  const [, mean, excess] = /^nam: MAE ([\d.]+) \(([-+][\d.]+)\)/m.exec(report) ?? [];
  expect(Number(mean) - Number(excess)).toBeCloseTo(85.1, 1);

  await expect(page.locator("footer")).toContainText("3 files");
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
    ["busy", /does not let this page read its answer/],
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

test("a download is tried again, times out, and goes on where it stopped", async ({ page, host }) => {
  await publish(page, host);
  await page.clock.install();
  await open(page);
  host.takesRanges = true;
  host.faults = [429, "cut", "stalled"];
  await reproduce(page);
  await expect(page.locator(".progress")).toContainText("(1 of 3): 3 kB");
  await page.clock.fastForward(60_000);
  await expect(beside(page)).toBeVisible();
  const ranges = host.requests.slice(0, 4).map((request) => request.split(" ")[1]);
  expect(ranges).toEqual([undefined, undefined, "bytes=1000-", "bytes=3000-"]);
});

test("a server that ignores ranges sends the file again", async ({ page, host }) => {
  await publish(page, host);
  await open(page);
  host.faults = ["cut"];
  await reproduce(page);
  await expect(beside(page)).toBeVisible();
  expect(host.requests).toHaveLength(4);
});

test("the one file that failed is saved by its link, and joins the two that arrived", async ({ page, host }) => {
  await publish(page, host);
  await open(page);
  host.faults = [undefined, undefined];
  host.fault = 404;
  await reproduce(page);
  await expect(page.locator("footer")).toContainText("2 files");
  await page.reload();
  const links = page.getByRole("alert").getByRole("link");
  await expect(links).toHaveText(["NAM_nearest_node_day-ahead.csv", /page at Zenodo/]);
  const started = page.waitForEvent("download");
  await links.first().click();
  const saved = await started;
  const path = test.info().outputPath(saved.suggestedFilename());
  await saved.saveAs(path);
  await pick(page, [path]);
  await expect(beside(page)).toBeVisible();
  await expect(page.locator(".card.file")).toHaveCount(3);
  await expect(page.locator(".asked")).toContainText("These are the same files");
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
