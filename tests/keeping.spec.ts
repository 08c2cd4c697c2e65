// Nothing that a user has brought or set is lost, and nothing that was forgotten comes back.
import { createHash } from "node:crypto";
import { crc32 } from "node:zlib";
import type { Page } from "@playwright/test";
import { expect, open, pick, scoreTable, settled, station, test, type Upload, upload } from "./support/lab.ts";
import { type FileRecord, fillAsFirstRelease, keptFiles, keptKeys } from "./support/storage.ts";

const QUICK = "v=1&range=intra-hour&models=ridge";
const AT_A_SITE = "v=1&lat=38.7&lon=-121.2&range=intra-hour&models=ridge";
const [header, ...rows] = station().buffer.toString().trim().split("\n");

/** The station's rows whose times start like this. */
function part(name: string, start: string): Upload {
  return upload(name, `${[header, ...rows.filter((row) => row.startsWith(start))].join("\n")}\n`);
}

const thirds = (): [Upload, Upload, Upload] => [
  part("a.csv", "2015"),
  part("b.csv", "2016-01"),
  part("c.csv", "2016-02"),
];
const md5 = (file: Upload) => createHash("md5").update(file.buffer).digest("hex");
const entry = (file: Upload, name = file.name) => `file=${name}~${md5(file).slice(0, 12)}`;
const cards = (page: Page) => page.locator(".card.file h3");
const click = (page: Page, name: string) => page.getByRole("button", { name, exact: true }).first().click();

async function reload(page: Page, storedFiles: number): Promise<void> {
  await expect.poll(() => keptFiles(page)).toHaveLength(storedFiles);
  await page.reload();
  await settled(page);
}

/** A zip archive without compression. */
function zip(name: string, files: Upload[]): Upload {
  const numbers = (bytes: 2 | 4, ...values: number[]) =>
    Buffer.from(values.flatMap((value) => Array.from({ length: bytes }, (_, byte) => (value >>> (8 * byte)) & 255)));
  let [body, directory] = [Buffer.alloc(0), Buffer.alloc(0)];
  for (const { name, buffer } of files) {
    const sizes = numbers(4, crc32(buffer), buffer.length, buffer.length);
    const facts = Buffer.concat([numbers(2, 20, 0, 0, 0, 33), sizes, numbers(2, name.length, 0)]);
    const place = [numbers(2, 0, 0, 0), numbers(4, 0, body.length), Buffer.from(name)];
    directory = Buffer.concat([directory, numbers(4, 0x02014b50), numbers(2, 20), facts, ...place]);
    body = Buffer.concat([body, numbers(4, 0x04034b50), facts, Buffer.from(name), buffer]);
  }
  const counts = numbers(2, 0, 0, files.length, files.length);
  const end = [numbers(4, 0x06054b50), counts, numbers(4, directory.length, body.length), numbers(2, 0)];
  return upload(name, Buffer.concat([body, directory, ...end]));
}

test("two years under one name are both used and kept", async ({ page }) => {
  await open(page, QUICK);
  await pick(page, [station()]);
  const whole = await scoreTable(page);
  await click(page, "Remove station.csv");
  await pick(page, [part("data.csv", "2015")]);
  await pick(page, [part("data.csv", "2016")]);
  await expect(page.locator(".notices")).toContainText("the new one is called (2)/data.csv. Both are in use");
  await expect.poll(() => scoreTable(page)).toBe(whole);
  await pick(page, [part("data.csv", "2016")]);
  await expect(cards(page)).toHaveText(["data.csv", "(2)/data.csv"]);
  await reload(page, 2);
  await expect(cards(page)).toHaveText(["data.csv", "(2)/data.csv"]);
  expect(await scoreTable(page)).toBe(whole);
});

test("a newer version takes a file's place, and the earlier one is kept", async ({ page }) => {
  await open(page, QUICK);
  await pick(page, [station()]);
  const [first, link] = [await scoreTable(page), page.url()];
  await pick(page, [station("station.csv", "GHI", 1)]);
  await expect(page.locator(".notices")).toContainText("newer version");
  await reload(page, 2);
  await expect(cards(page)).toHaveText(["station.csv"]);
  expect(await scoreTable(page)).not.toBe(first);
  await page.goto(link);
  await expect.poll(() => scoreTable(page)).toBe(first);

  await page.getByText("Choose among them").click();
  await click(page, "Use station.csv too");
  await expect(page.locator(".card.refused")).toContainText("(2)/station.csv: it gives other GHI than station.csv");
  await expect.poll(() => keptFiles(page)).toEqual(["file/1/local/(2)/station.csv", "file/1/local/station.csv"]);
});

test("two tabs do not write over each other's files or settings", async ({ page, context }) => {
  const other = await context.newPage();
  await open(other, QUICK);
  await open(page, AT_A_SITE);
  await pick(page, [part("data.csv", "2015")]);
  await expect.poll(() => keptKeys(page)).toContain("link/1");
  const link = page.url();
  await pick(other, [part("data.csv", "2016")]);
  await expect.poll(() => keptFiles(page)).toHaveLength(2);
  await click(other, "Remove data.csv");
  await expect.poll(() => keptKeys(page)).toEqual(["earlier-links/1", "file/1/local/data.csv"]);
  await other.reload();
  await click(other, "Use my files again");
  await expect(other).toHaveURL(link);
});

test("closing one table of an archive leaves it out, also after a reload", async ({ page }) => {
  await open(page, QUICK);
  await pick(page, [station("a.csv")]);
  const alone = await scoreTable(page);
  await click(page, "Remove a.csv");
  await pick(page, [zip("all.zip", [station("a.csv"), station("b.csv", "GHI forecast", 1)])]);
  await click(page, "Remove all.zip/b.csv");
  await expect.poll(() => scoreTable(page)).toBe(alone);
  await reload(page, 1);
  await expect(page.getByRole("button", { name: "Use it again" })).toBeVisible();
  expect(await scoreTable(page)).toBe(alone);
  await click(page, "Remove all.zip");
  await expect(cards(page)).toHaveCount(0);
});

test("closing an archive's refused entry leaves its good tables", async ({ page }) => {
  await open(page, QUICK);
  await pick(page, [zip("all.zip", [station(), upload("empty.csv", "")])]);
  const table = await scoreTable(page);
  await page.locator(".card.refused .close").click();
  await page.getByRole("checkbox", { name: "ols" }).check();
  await page.getByRole("checkbox", { name: "ols" }).uncheck();
  await settled(page);
  await expect(cards(page)).toHaveText(["all.zip/station.csv"]);
  await reload(page, 1);
  expect(await scoreTable(page)).toBe(table);
});

test("files come back with their settings from a link to the sample, the paper and the title", async ({ page }) => {
  await page.route(/zenodo\.org/, (route) => route.abort());
  await open(page, `${AT_A_SITE}&tz=%2B01:00`);
  await pick(page, [station()]);
  await expect(page.locator(".notices")).toHaveText("");
  const [table, link] = [await scoreTable(page), page.url()];
  const title = async () => {
    await page.getByRole("link", { name: "Folsom Lab" }).click();
    await page.getByRole("link", { name: "Check my forecast" }).click();
  };
  const ways = [
    () => open(page, "v=1&view=kt"),
    () => click(page, "Reproduce the paper"),
    title,
    async () => {
      await title();
      await expect.poll(() => keptKeys(page)).toEqual(["earlier-links/1", "file/1/local/station.csv"]);
      await page.goto("./?later");
      await page.getByRole("link", { name: "Check my forecast" }).click();
    },
  ];
  for (const leave of ways) {
    await leave();
    await click(page, "Use my files again");
    await settled(page);
    expect(new URL(page.url()).hash).toBe(new URL(link).hash);
    expect(await scoreTable(page)).toBe(table);
  }
});

test("a part of a link's files is not scored, and leaves the link as it is", async ({ page }) => {
  const [a, b, c] = thirds();
  await page.goto(`./#${QUICK}&${[a, b, c].map((file) => entry(file)).join("&")}`);
  const link = page.url();
  await pick(page, [a]);
  await reload(page, 1);
  await expect(page.locator(".asked li")).toHaveText([/the same/, /not yet given/, /not yet given/]);
  await pick(page, [b]);
  await expect(page.getByRole("table")).toHaveCount(0);
  expect(page.url()).toContain(new URL(link).hash.replace(/^.*?file=/, "file="));
  await click(page, "Go on without them");
  await expect(page.locator(".headline")).toContainText("In 2016");
  expect(page.url()).not.toContain("c.csv");

  await page.goBack();
  await pick(page, [c]);
  await expect(page.locator(".asked")).toContainText("These are the same files");
  await click(page, "Remove c.csv");
  await expect(page.locator(".asked")).toHaveCount(0);
  expect(page.url()).not.toContain("c.csv");
});

test("a thousand long names give a short link, and are stored all or not at all", async ({ page, browser }) => {
  const files = Array.from({ length: 1000 }, (_, index) => {
    const lines = rows.slice(index * 34, (index + 1) * 34);
    return upload(`${"the roof's pyranometer ".repeat(4)}${index}.csv`, `${[header, ...lines].join("\n")}\n`);
  });
  await open(page, QUICK);
  await page.evaluate(() => {
    const put = IDBObjectStore.prototype.put;
    let count = 0;
    IDBObjectStore.prototype.put = function (value, key) {
      if (String(key).startsWith("file/") && ++count === 500) throw new DOMException("no", "QuotaExceededError");
      return put.call(this, value, key);
    };
  });
  await pick(page, files);
  await expect(page.locator("footer")).toContainText("could not keep 1,000 files");
  await expect(page.locator("footer")).not.toContainText("It holds");
  const [table, link] = [await scoreTable(page), page.url()];
  expect(link).toMatch(/file=folder-of-1000-files~\w{12}$/);
  expect(await keptFiles(page)).toEqual([]);

  await page.reload();
  await expect(page.locator(".asked")).toContainText("folder-of-1000-files: not yet given");
  await pick(page, files);
  await expect(page.locator("footer")).toContainText("It holds 1,000 files");
  await reload(page, 1000);
  expect([await scoreTable(page), page.url()]).toEqual([table, link]);

  const other = await browser.newPage({ serviceWorkers: "block" });
  await other.goto(link);
  await pick(other, files.slice(1));
  await expect(other.locator(".asked")).toContainText("still missing");
  await pick(other, files.slice(0, 1));
  await expect(other.locator(".asked")).toContainText("These are the same files");
  await other.close();
});

test("neither Back nor a second tab stores again what was forgotten", async ({ page, context }) => {
  await open(page, AT_A_SITE);
  await pick(page, [station()]);
  await page.getByRole("checkbox", { name: "ols" }).click();
  await expect.poll(() => keptKeys(page)).toHaveLength(2);
  const other = await context.newPage();
  await other.goto(page.url());
  await expect(cards(other)).toHaveCount(1);

  await click(page, "Forget my data");
  await expect(other.locator(".notices")).toContainText("in another tab");
  await expect(cards(other)).toHaveCount(0);
  await other.getByRole("checkbox", { name: "ols" }).click();
  await page.goBack();
  await expect(page.locator(".asked")).toContainText("station.csv: not yet given");
  await settled(other);
  expect(await keptKeys(page)).toEqual([]);
});

test("the browser is asked to keep storage once there is a file, and the footer gives its answer", async ({ page }) => {
  await page.addInitScript("navigator.storage.persist = () => new Promise((answer) => { window.answer = answer })");
  await open(page, QUICK);
  expect(await page.evaluate("'answer' in window")).toBe(false);
  await pick(page, [station()]);
  await expect(page.locator("footer")).toContainText(/It holds 1 file.*may clear its storage/);
  await page.waitForFunction("window.answer");
  await page.evaluate("answer(true)");
  await expect(page.locator("footer")).not.toContainText("may clear");
});

test("the records and links of the first release open whole", async ({ page }) => {
  const [a, b, c] = thirds();
  await open(page, AT_A_SITE);
  await pick(page, [a, b, c]);
  const table = await scoreTable(page);
  await click(page, "Forget my data");
  await expect(page.locator(".notices")).toContainText("forgotten");

  const record = (file: Upload, origin: FileRecord["origin"], tables = [[file.name, md5(file)]]) => {
    return { name: file.name, origin, tables, base64: file.buffer.toString("base64") };
  };
  // Nothing is served there, so only the stored copy can be read.
  const address = new URL("c.csv", page.url()).href;
  const folder = { ...a, name: "y2015/a.csv" };
  const link = `${AT_A_SITE}&url=${address}&${entry(folder)}&${entry(b, "b.zip/b.csv")}&title=Roof`;
  const records = [
    record(folder, "Dropped"),
    record(zip("b.zip", [b]), "Dropped", [["b.zip/b.csv", md5(b)]]),
    record(c, { Remote: address }),
    record(station("aside.csv", "GHI", 1), "Dropped"),
  ];
  await fillAsFirstRelease(page, records, link);
  const keys = await keptKeys(page);
  for (const visit of ["./", `./?again#${link}`]) {
    await page.goto(visit);
    await settled(page);
    await expect(cards(page)).toHaveText(["y2015/a.csv", "b.zip/b.csv", "c.csv"]);
    await expect(page.locator("aside.data")).toContainText("Set aside for this link: aside.csv");
    await expect(page.locator("footer")).toContainText("It holds 4 files");
    await expect(page.locator(".notices")).toHaveText("");
    expect([await scoreTable(page), new URL(page.url()).hash, await keptKeys(page)]).toEqual([table, `#${link}`, keys]);
  }
});

test("files that the first release kept without a link come back without a lesson's settings", async ({ page }) => {
  const file = station();
  const tables = [[file.name, md5(file)]];
  await fillAsFirstRelease(page, [
    { name: file.name, origin: "Dropped", tables, base64: file.buffer.toString("base64") },
  ]);
  await open(page, "v=1&lesson=shrinkage&view=weights&models=ols");
  await click(page, "Use my files again");
  await expect(page.locator(".headline")).toContainText("In 2016");
  expect(new URL(page.url()).hash).toBe(`#v=1&${entry(file)}`);
});
