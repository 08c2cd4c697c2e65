// Reading sky images when things go wrong, or are interrupted.
import { readFileSync, rmSync } from "node:fs";
import type { Page } from "@playwright/test";
import { bzip2Streams, expectRead, folsomFrame, frames, onDisk, progress, readout, tar } from "./support/images.ts";
import { download, expect, open, pick, rowsOf, shared, test } from "./support/lab.ts";

const COUNT = 240;

function warning(page: Page, text: string | RegExp) {
  return page.locator(".sky .notice", { hasText: text });
}

/** Starts on an archive, and pauses once some of it is read. Returns how many images that is. */
async function pauseWithin(page: Page, archive: string): Promise<number> {
  await page.locator("#files").setInputFiles(archive);
  await expect(progress(page)).toHaveText(/\d images · \d+ a second · \d+ \w+ left/);
  await page.getByRole("button", { name: "Pause" }).click();
  await expect(page.locator(".sky")).toHaveAttribute("data-phase", "stopped");
  return Number(/with (\d+) images/.exec(await progress(page).innerText())?.[1]);
}

async function expectEachFrameOnce(page: Page): Promise<void> {
  const times = rowsOf((await download(page, "Features (CSV)")).text).map(([time]) => time);
  expect([times.length, new Set(times).size]).toEqual([COUNT, COUNT]);
  await expect(warning(page, /./)).toHaveCount(0);
}

test("bad members of a multi-stream archive are counted and named, and the good ones kept", async ({ page }) => {
  const huge = Buffer.from(folsomFrame());
  const size = huge.indexOf(Buffer.from([0xff, 0xc0])) + 5;
  huge.writeUInt16BE(60_000, size);
  huge.writeUInt16BE(60_000, size + 2);
  const members = [
    { name: "20140101_180000.jpg", content: folsomFrame().subarray(0, 40_000) },
    { name: "20140101_180100.jpg", content: huge },
    ...frames(3),
    { name: "<script>alert(1)</script>.txt", content: Buffer.from("=SUM(A1)") },
  ];
  await open(page);
  await pick(page, [onDisk("mixed.tar.bz2", bzip2Streams(tar(members)))]);
  await expectRead(page, "3 images read.");
  await expect(warning(page, "1 truncated image")).toContainText("20140101_180000.jpg: ends early");
  await expect(warning(page, "1 oversized file")).toContainText("20140101_180100.jpg: claims 60000 x 60000 pixels");
  await expect(warning(page, "1 stray file")).toContainText("<script>alert(1)</script>.txt");
});

test("a cut archive keeps the images before the cut, and an archive of nothing says so", async ({ page }) => {
  await open(page);
  await pick(page, [onDisk("empty.tar", Buffer.from("not an archive"))]);
  await expect(warning(page, "1 unreadable file")).toContainText("empty.tar: does not begin like");
  const whole = readFileSync(shared("stanford/Stanford_sky_images.tar.bz2"));
  await pick(page, [onDisk("cut.tar.bz2", whole.subarray(0, 1_500_000))]);
  await expectRead(page, /^[2-4]\d\d images read\.$/);
  await expect(warning(page, "1 cut archive")).toContainText("cut.tar.bz2: ends in the middle");
  await expect(readout(page)).toContainText(".jpg");
});

test("after a pause, a cancel and a closed tab, the file dropped again is read on from there", async ({
  page,
  context,
}) => {
  const archive = onDisk("day.tar", tar(frames(COUNT)));
  await open(page);
  const kept = await pauseWithin(page, archive);
  expect(kept).toBeLessThan(COUNT);
  await page.getByRole("button", { name: "Cancel reading" }).click();
  await expect(progress(page)).toContainText(`${kept} images kept`);
  await page.close();

  const next = await context.newPage();
  await open(next, "v=1");
  await pick(next, [archive]);
  await expectRead(next, `${COUNT} images read, ${kept} of them from the browser's storage.`);
  await expectEachFrameOnce(next);
});

test("Cancel stops the search for the sky circle, and reading can go on", async ({ page, context }) => {
  // The decoders get no job until they are released, so the search cannot end by itself.
  const holdJobs = `{
    const [post, held] = [Worker.prototype.postMessage, []];
    Worker.prototype.postMessage = function (...message) { held.push(() => post.apply(this, message)); };
    self.release = () => { Worker.prototype.postMessage = post; held.forEach((send) => send()); };
  }`;
  await context.route(/sky-worker_loader/, async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: holdJobs + (await response.text()) });
  });
  await open(page);
  await page.locator("#files").setInputFiles(onDisk("day.tar", tar(frames(3))));
  await expect(progress(page)).toHaveText("Looking for the sky circle and the sun…");
  await expect
    .poll(() => page.workers().filter((worker) => worker.url().includes("sky-worker")).length)
    .toBeGreaterThan(1);
  await page.getByRole("button", { name: "Cancel reading" }).click();
  await expect(progress(page)).toHaveText("Stopped at 0%. 0 images kept.");
  const [reader] = page.workers().filter((worker) => worker.url().includes("sky-worker"));
  await reader?.evaluate("release()");
  await page.getByRole("button", { name: "Read on" }).click();
  await expectRead(page, "3 images read.");
});

test("a worker that dies is restarted, and no image is lost or read twice", async ({ page }) => {
  await open(page);
  await pauseWithin(page, onDisk("day.tar", tar(frames(COUNT))));
  const [reader] = page.workers().filter((worker) => worker.url().includes("sky-worker"));
  await reader?.evaluate("setTimeout(() => { throw new Error('a fault'); })");
  await expect(page.getByText(/The images' worker stopped.*was restarted/)).toBeVisible();
  await page.getByRole("button", { name: "Resume" }).click();
  await expectRead(page, new RegExp(`^${COUNT} images read`));
  await expectEachFrameOnce(page);
});

test("a file that vanishes is named, and what was read of it stays", async ({ page }) => {
  const archive = onDisk("day.tar", tar(frames(COUNT)));
  await open(page);
  const kept = await pauseWithin(page, archive);
  rmSync(archive);
  await page.getByRole("button", { name: "Resume" }).click();
  await expectRead(page, `${kept} images read.`);
  await expect(warning(page, "1 unreadable file")).toContainText("day.tar");
});

test("without storage, images are still read, with a warning", async ({ page }) => {
  await open(page, "v=1&view=sky");
  await expect(readout(page)).toContainText("simulated_");
  // The worker that reads the user's images is a new one.
  await page.route("**/folsom-sky-worker_loader.js*", async (route) => {
    const response = await route.fetch();
    const forbid = "Object.defineProperty(self, 'indexedDB', { value: undefined });";
    await route.fulfill({ response, body: forbid + (await response.text()) });
  });
  await pick(page, [onDisk("few.tar", tar(frames(2)))]);
  await expectRead(page, "2 images read.");
  await expect(warning(page, "will not outlast this tab")).toBeVisible();
});
