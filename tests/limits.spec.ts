// Past a limit, the page refuses the file by name, within bounded memory, and keeps what was loaded.
import { truncateSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import type { Page } from "@playwright/test";
import { expect, open, pick, scoreTable, station, test, upload } from "./support/lab.ts";

const [HEADER, ROW] = ["time,ghi", "2016-02-21 12:00:00,1"];
const START = `${HEADER}\n${ROW}\n`;
/** A quarter of what a browser can give a worker. */
const MOST_HEAP_BYTES = 2 ** 30;

/** A gzip file that unpacks to `start`, and then `part` over and over for 5 GiB. */
function endless(start: string, part: string): Buffer {
  const block = gzipSync(part.repeat(Math.ceil(2 ** 22 / part.length)));
  return Buffer.concat([gzipSync(start), ...Array(1280).fill(block)]);
}

/** A file that goes on with zeros, which take no room on disk. */
function sparse(name: string, bytes: number): string {
  const path = test.info().outputPath(name);
  writeFileSync(path, START.repeat(100));
  truncateSync(path, bytes);
  return path;
}

async function heapBytes(page: Page): Promise<number> {
  const engine = page.workers().findLast((worker) => worker.url().includes("engine"));
  return Number(await engine?.evaluate("wasm_bindgen().then((module) => module.memory.buffer.byteLength)"));
}

test("tables past each limit are refused, and no worker dies of them", async ({ page }) => {
  const wide = (columns: number) => [`${HEADER}${",x".repeat(columns)}\n`, `${ROW}${",1".repeat(columns)}\n`] as const;
  const cases = [
    ["rows.csv.gz", endless(START, `${ROW}\n`), "20 million rows"],
    ["columns.csv", wide(9000).join(""), "8192 columns"],
    ["cells.csv.gz", endless(...wide(4000)), "250 million cells"],
    ["line.csv.gz", endless(START, "7"), "256 KiB"],
    ["notes.csv.gz", endless(START, "no data\n"), "100000 lines of text"],
    ["year.csv", `${START}9999-01-01 00:00:00,1\n`, "9999-01-01 cannot be right"],
    ["span.csv", `${START}2016-02-21 12:01:00,1\n2100-01-01 00:00:00,1\n`, "limit of 40 years"],
  ] as const;
  await open(page);
  await pick(page, [station()]);
  const table = await scoreTable(page);
  const refusal = (name: string) => page.locator(".card.refused", { hasText: name });
  for (const [name, content, cause] of cases) {
    await pick(page, [upload(name, content)]);
    await expect(refusal(name)).toContainText(cause);
    expect(await heapBytes(page), name).toBeLessThan(MOST_HEAP_BYTES);
  }
  await pick(page, [sparse("text.csv", 5 * 2 ** 30)]);
  await expect(refusal("text.csv")).toContainText("limit of 4 GiB");
  await expect(page.getByText("was restarted")).toHaveCount(0);
  expect(await scoreTable(page)).toBe(table);
});

test("a model and a link past their limits are refused", async ({ page }) => {
  await open(page, `v=1&note=${"x".repeat(70_000)}`);
  await expect(page.locator(".notices")).toContainText("The link is over 65536 characters long");
  await pick(page, [sparse("huge.onnx", 3 * 2 ** 30)]);
  await expect(page.locator(".notices")).toContainText(/huge.onnx.*512 MB/);
  await pick(page, [upload("packed.onnx.gz", endless("", "\0"))]);
  await expect(page.locator(".notices")).toContainText(/packed.onnx.gz.*512 MB/);
  await expect(page.getByText("was restarted")).toHaveCount(0);
});
