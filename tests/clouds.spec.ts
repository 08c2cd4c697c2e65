// Cloud motion in the viewer, and what the images add to the forecasts.
import { expectRead, readout } from "./support/images.ts";
import { download, expect, open, pick, settled, shared, showView, test } from "./support/lab.ts";

test("one switch draws the cloud mask and arrows, and the link keeps it", async ({ page }) => {
  await open(page);
  await pick(page, [shared("motion/frames.tar")]);
  await expectRead(page, "90 images read.");
  const arrows = page.locator(".viewer .arrows").first();
  await expect(arrows).toHaveCount(0);
  await page.getByLabel("Show the cloud mask and motion").check();
  await page.getByRole("slider", { name: "Time of day" }).fill("0");
  await expect(page.getByText("No frame of the ten minutes before")).toBeVisible();
  await page.getByRole("slider", { name: "Time of day" }).fill("40");
  await expect(page.getByText(/Cloud \(white\) covers \d+%.*Arrows show/)).toBeVisible();
  expect((await arrows.getAttribute("d"))?.split("M").length).toBeGreaterThan(40);
  await page.reload();
  await expect(page.getByText(/Arrows show/)).toBeVisible();
  await page.getByLabel("Show the cloud mask and motion").uncheck();
  await expect(page.getByText("Red over blue")).toBeVisible();
});

test("Stanford's images and power give a score table, and the gain with its interval", async ({ page }) => {
  test.slow();
  await open(page, "v=1&lat=37.4241&lon=-122.1742");
  await pick(page, [shared("stanford/Stanford_sky_images.tar.bz2"), shared("stanford/Stanford_pv.csv")]);
  await expect(page).toHaveURL(/Stanford_sky_images_clouds/, { timeout: 120_000 });
  expect((await download(page, "Clouds (CSV)")).text).toMatch(/^timestamp,cover_sky,drift_speed,cover_sun,upwind_5min/);
  await expect(readout(page)).toContainText("pv_kw");

  await showView(page, "Which is best?");
  await settled(page);
  await expect(
    page
      .getByRole("cell", { name: "Ridge regression with sky images" })
      .or(page.getByRole("rowheader", { name: "Ridge regression with sky images" }))
      .first(),
  ).toBeVisible();
  await expect(page.getByText(/the best forecast without them.*95% interval.*of the ramps/)).toBeVisible();
  await page.getByRole("button", { name: "See what the images add" }).click();
  const byDay = page.getByText(
    /Cross-validated over all 18 days, 10 to 60 min ahead.*less RMSE than smart persistence/,
  );
  const sentence = await byDay.innerText();
  await page.reload();
  await expect(byDay).toHaveText(sentence);

  await showView(page, "Do images help?", "Sky camera");
  await page.getByLabel("Give cloud cover and motion to the models").uncheck();
  await expect(page).not.toHaveURL(/clouds/);
  await page.goBack();
  await expect(page).toHaveURL(/Stanford_sky_images_clouds/);
});
