// The Sky camera tab on good images: real ones, and the sample's.
import { readFileSync } from "node:fs";
import { camera, expectRead, frames, onDisk, pictureSums, readout, tar } from "./support/images.ts";
import { download, expect, open, pick, rowsOf, settled, shared, showView, station, test, type } from "./support/lab.ts";

test("all Stanford images are read, shown against their power, and back after a reload", async ({ page }) => {
  const power = shared("stanford/Stanford_pv.csv");
  await open(page, "v=1&lat=37.4241&lon=-122.1742");
  await pick(page, [shared("stanford/Stanford_sky_images.tar.bz2"), power]);
  await expectRead(page, "2,680 images read.");
  const measured = new Map(rowsOf(readFileSync(power, "utf8")).map(([time, value]) => [time, Number(value)]));
  const features = rowsOf((await download(page, "Features (CSV)")).text);
  expect(features.map(([time]) => time)).toEqual([...measured.keys()].sort());
  await expect(page.getByRole("combobox", { name: "Day" }).getByRole("option")).toHaveCount(18);

  await expect(readout(page)).toContainText("UTC-08:00");
  await page.getByRole("button", { name: "Show UTC" }).first().click();
  await expect(readout(page)).toContainText("UTC ·");
  const seen = new Set<string>();
  for (const frame of ["5", "60"]) {
    const before = await readout(page).innerText();
    await page.getByRole("slider", { name: "Time of day" }).fill(frame);
    await expect(readout(page)).not.toHaveText(before);
    const [, time, value] = /^(.{19}) UTC · \S+ (-?[\d.]+)/.exec(await readout(page).innerText()) ?? [];
    expect(Math.abs(Number(value) - Number(measured.get(time)))).toBeLessThanOrEqual(0.051);
    for (const sum of await pictureSums(page)) seen.add(String(sum));
  }
  expect(seen.size).toBe(6);
  await expect(page.locator(".viewer .chart-svg")).toBeVisible();

  const place = await readout(page).innerText();
  await expect(page).toHaveURL(/Stanford_sky_images_features/);
  await page.reload();
  await expectRead(page, "2,680 images read, 2,680 of them from the browser's storage.");
  await expect(readout(page)).toHaveText(place);

  await page.getByRole("button", { name: "Forget my data" }).click();
  await expect(page.getByText("has been forgotten")).toBeVisible();
  await expect(page.locator(".card.images")).toHaveCount(0);
  await pick(page, [shared("stanford/Stanford_sky_images.tar.bz2")]);
  await expectRead(page, "2,680 images read.");
});

test("the Folsom frame gives the expected features at both radii, and the paper's sun", async ({ page }) => {
  const expected = rowsOf(readFileSync(shared("folsom/20140101_190706_features.csv"), "utf8"));
  await open(page);
  await pick(page, [shared("folsom/20140101_190706.jpg")]);
  await expect(readout(page)).toContainText("pixel 762, 1222");
  await expect(page.getByText("The name gives the time of 1 of 1 images")).toBeVisible();
  for (const [radius, , ...wanted] of expected) {
    await page.getByRole("spinbutton", { name: "Radius (px)" }).fill(String(radius));
    await page.keyboard.press("Enter");
    await expect(page.getByText(`a radius of ${radius} px`)).toBeVisible();
    await expectRead(page, "1 image read.");
    const [[time, ...found] = []] = rowsOf((await download(page, "Features (CSV)")).text);
    expect(time).toBe("2014-01-01 19:07:06");
    wanted.map(Number).forEach((value, index) => {
      const tolerance = index % 3 === 2 ? 0.03 : Math.max(0.002, 0.005 * Math.abs(value));
      expect(Math.abs(Number(found[index]) - value)).toBeLessThanOrEqual(tolerance);
    });
  }
  await expect(page).toHaveURL(/radius=750/);
});

test("the clock, the zone, every Nth image and the dates choose the times", async ({ page }) => {
  const times = async () => rowsOf((await download(page, "Features (CSV)")).text).map(([time]) => time?.slice(11));
  await open(page, "v=1&every=2");
  await pick(page, [onDisk("few.tar", tar(frames(4)))]);
  await expectRead(page, "2 images read.");
  expect(await times()).toEqual(["18:58:30", "19:00:30"]);
  await expect(page.getByText("The clocks are up to 90.0 s apart")).toBeVisible();
  await page.getByRole("button", { name: "File name" }).click();
  await type(page, "Time zone of the names", "Europe/Paris");
  await expect(readout(page)).toContainText(/10:0\d:00 UTC-08:00/);
  expect(await times()).toEqual(["18:00:00", "18:02:00"]);
  await page.getByLabel("From (UTC)").fill("2014-01-02");
  await expect(page.getByText("No image has a capture time within the dates chosen.")).toBeVisible();
  await expect(page.locator(".card.file")).toHaveCount(0);
});

test("features feed the intra-hour models", async ({ page }) => {
  await open(page);
  await pick(page, [station()]);
  await pick(page, [await camera(page, 1)]);
  await expectRead(page, "1,200 images read.");
  await expect(page.locator(".card.file", { hasText: "camera_features.csv" })).toContainText("Sky-image features");
  await showView(page, "Which is best?");
  await expect(page.getByRole("table", { name: /^Scores/ })).toContainText("with sky images");
  await page.getByRole("button", { name: "Remove the images" }).click();
  await expect(page.getByRole("table", { name: /^Scores/ })).not.toContainText("with sky images");
});

test("the sample's camera plays by keyboard, fits a phone, and compares the clocks", async ({ page }) => {
  await page.setViewportSize({ width: 380, height: 800 });
  await open(page, "v=1&view=sky&every=2&from=2015-01-01&day=2016-03-15&at=720");
  await expect(readout(page)).toContainText(/2016-03-15 12:0.*GHI \d.*pixel.*simulated_/);
  const [first, sums] = [await readout(page).innerText(), await pictureSums(page)];
  await page.getByRole("button", { name: "Play", exact: true }).press("Enter");
  await expect(readout(page)).not.toHaveText(first);
  await page.keyboard.press("Enter");
  expect(await pictureSums(page)).not.toEqual(sums);
  await expect(page).not.toHaveURL(/at=720/);

  await page.getByRole("button", { name: "Compare skill under the two clocks" }).click();
  const table = page.getByRole("table", { name: /^Skill under the two clocks.*simulated/ });
  const [, byModification, byName] =
    (await table.getByRole("row", { name: /lasso/ }).innerText()).match(/-?\d+\.\d/g) ?? [];
  expect(Number(byModification)).toBeGreaterThan(Number(byName));
  await settled(page);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(380);
});

test("Stanford's lens is found by itself, and from clicks on the sun", async ({ page }) => {
  const lens = page.locator(".viewer .lens");
  const sunPixel = async () => (/pixel (\d+), (\d+)/.exec(await readout(page).innerText()) ?? []).slice(1).map(Number);
  await open(page, "v=1&lat=37.4241&lon=-122.1742&every=8");
  await pick(page, [shared("stanford/Stanford_sky_images.tar.bz2")]);
  await expectRead(page, "335 images read.");
  await expect(lens).toContainText(/The lens was found from the sun in \d+ of \d+ frames tried: equidistant,0\.5[89]/);
  await expect(page.locator(".viewer .sun")).toHaveCount(2);

  const slider = page.getByRole("slider", { name: "Time of day" });
  const show = async (frame: string) => {
    const before = await readout(page).innerText();
    await slider.fill(frame);
    await expect(readout(page)).not.toHaveText(before);
  };
  const suns = new Map<string, number[]>();
  for (const frame of ["2", "5", "11", "14"]) {
    await show(frame);
    suns.set(frame, await sunPixel());
  }
  await page.getByRole("combobox", { name: "Camera" }).selectOption("Not known");
  await expect(page.locator(".viewer .sun")).toHaveCount(0);
  await page.getByRole("button", { name: "Mark the sun by hand" }).click();
  const surface = page.getByRole("button", { name: /^Mark the sun here/ });
  const scale = ((await surface.boundingBox())?.width ?? 0) / 128;
  for (const [frame, [x = 0, y = 0]] of suns) {
    await show(frame);
    await surface.click({ position: { x: x * scale, y: y * scale } });
    await expect(page.locator(".viewer .sun")).toHaveCount(2);
  }
  await expect(lens).toContainText("The lens fits your 4 clicks");
  await expect(page).toHaveURL(/camera=equidistant,0\.(5[89]|60)\d*,19[4-7]/);
  await page.getByRole("button", { name: "Find the lens automatically" }).click();
  await expect(lens).toContainText("The lens was found");
});
