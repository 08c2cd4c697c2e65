// Training in the page, the papers' studies, and the check of the device.
import type { Page } from "@playwright/test";
import { download, expect, filesIn, open, settled, shared, test, unfold } from "./support/lab.ts";

const view = (page: Page) => page.locator(".training:visible");
const phase = (page: Page, name: string, timeout = 60_000) =>
  expect(view(page)).toHaveAttribute("data-phase", name, { timeout });
const press = (page: Page, name: string) => view(page).getByRole("button", { name, exact: true }).click();
const done = async (page: Page) => Number(await view(page).getByRole("progressbar").getAttribute("value"));

test("Stanford trains to under 2.45 kW through a pause and a reload, and its file runs", async ({ page }) => {
  test.setTimeout(400_000);
  await open(page, "v=1&lat=37.4241&lon=-122.1742");
  await page.locator("#files").setInputFiles(filesIn(shared("stanford")));
  await page.getByRole("button", { name: "Train a network" }).click();
  await phase(page, "ready", 120_000);
  await expect(view(page)).toContainText("polar views about the sun");
  await expect(view(page)).toContainText(/6 runs will take .* on the CPU/);
  await press(page, "Train");
  await expect(view(page).getByRole("img", { name: /^What it looks at/ })).toBeVisible();
  await expect(view(page)).toContainText("Its estimate on an unseen day");
  await expect.poll(() => done(page)).toBeGreaterThan(0.05);
  await press(page, "Pause");
  await phase(page, "ready");
  const paused = await done(page);

  await page.reload();
  await phase(page, "ready", 120_000);
  expect(await done(page)).toBeCloseTo(paused, 6);
  await expect(view(page)).toContainText("Its error while it learns");
  await press(page, "Resume");
  await phase(page, "finished", 300_000);
  const rmse = /RMSE of ([\d.]+) kW/.exec(await view(page).locator(".headline").innerText())?.[1];
  expect(Number(rmse)).toBeLessThanOrEqual(2.45);

  const model = await download(page, "Trained network (ONNX)");
  await page.locator("#files").setInputFiles(model.path);
  await page.getByRole("button", { name: "Run", exact: true }).click();
  await expect(page.locator(".networks:visible")).toContainText("trained on all of these days");
});

test("a study is one button, and keeps its finished runs through Cancel and Back", async ({ page }) => {
  await open(page, "v=1&view=studies&most-images=600&folds=3&net-seeds=2&net-epochs=8");
  await press(page, "Clock");
  await expect(view(page)).toContainText(/[1-9]\d* of 24 runs finished/);
  await press(page, "Cancel");
  await expect(view(page)).toContainText("finished and kept");
  const kept = await view(page).locator(".state").innerText();
  await unfold(page, "More settings");
  await view(page).getByRole("combobox", { name: "Loss", exact: true }).selectOption("mae");
  await expect(view(page)).toContainText("24 runs will take");
  await page.goBack();
  await expect(view(page)).toContainText(kept.split(".")[0]);
  await press(page, "Resume");
  await phase(page, "finished");
  await expect(view(page).locator(".headline")).toContainText(
    /^Simulated skies.*±.*Trained by modification time, tested by modification time/,
  );
  await expect(view(page).getByRole("table", { name: /^RMSE on held-out days/ })).toContainText("62.52");
});

test("a job too large for the device is refused, with a smaller one on offer", async ({ page }) => {
  await open(page, "v=1&view=train&most-images=100&net-architecture=solarnet");
  await expect(view(page).getByRole("alert")).toContainText(/SolarNet .* of memory, and there is room for/);
  await view(page)
    .getByRole("button", { name: /^Use a batch of/ })
    .click();
  await phase(page, "ready");
  await expect(view(page)).toContainText(/will take about \d+ (minutes|hours|days)/);
});

test("without WebGPU, the check of the device says so in a text to paste", async ({ page }) => {
  await open(page, "v=1&view=gallery");
  await page.getByRole("button", { name: "Check this device" }).click();
  await settled(page);
  await page.getByRole("button", { name: "Run the check" }).click();
  await expect(page.locator(".headline:visible")).toContainText("The GPU cannot be used: no WebGPU adapter");
  await page.getByRole("button", { name: "Cancel" }).click();
  await expect(page.locator(".code pre")).toContainText(/Folsom Lab \d.*Chrome.*Tiny: 4 images/s);
});
