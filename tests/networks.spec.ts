// The Networks tab, from a file or a click to scores, the sky viewer and the other models' table.
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import AxeBuilder from "@axe-core/playwright";
import type { Page } from "@playwright/test";
import { camera, expectRead } from "./support/images.ts";
import {
  download,
  expect,
  filesIn,
  open,
  pick,
  rowsOf,
  scoreTable,
  settled,
  shared,
  station,
  test,
  upload,
} from "./support/lab.ts";

const TINY = readFileSync(fileURLToPath(new URL("../public/models/simulated-sky.onnx", import.meta.url)));
const FEW = "v=1&view=networks&most-images=300";

const tab = (page: Page) => page.locator(".networks");
const headline = (page: Page) => tab(page).locator(".headline");
const press = (page: Page, name: string) => page.getByRole("button", { name, exact: true }).click();

async function showNetworks(page: Page): Promise<void> {
  await press(page, "Do images help?");
  await press(page, "Networks");
}

async function run(page: Page): Promise<void> {
  await expect(page.getByRole("button", { name: "Run", exact: true })).toHaveAttribute("aria-disabled", "false");
  await press(page, "Run");
}

/** The RMSE of a model's nowcast in the tab's CSV. */
async function nowcastError(page: Page, model: string): Promise<number> {
  const rows = rowsOf((await download(page, "Network's scores")).text);
  return Number(rows.find((cells) => cells[2] === "0min" && cells[3] === model)?.[8]);
}

async function downloadAndFit(page: Page): Promise<void> {
  // Node fetches for the browser, since it takes extra certificate authorities from the environment.
  const weights = test.info().outputPath("resnet18.safetensors");
  await page.route("https://huggingface.co/**", async (route) => {
    writeFileSync(weights, Buffer.from(await (await fetch(route.request().url())).arrayBuffer()));
    await route.fulfill({ path: weights, headers: { "access-control-allow-origin": "*" } });
  });
  const button = page.getByRole("button", { name: "Download and fit" });
  await expect(button).toHaveAttribute("aria-disabled", "false", { timeout: 300_000 });
  await button.click();
  await expect(headline(page).or(tab(page).getByRole("alert"))).toContainText("RMSE", { timeout: 900_000 });
}

test("the sample's network loads only when asked for, and runs on the CPU without WebGPU", async ({ page }) => {
  const requests: string[] = [];
  page.on("request", (request) => requests.push(request.url()));
  await open(page, "v=1&most-images=300&models=ridge");
  await showNetworks(page);
  await expect(page.getByRole("button", { name: "Run", exact: true })).toHaveAttribute("aria-disabled", "false");
  expect(requests.filter((url) => /cnn|models\//.test(url))).toEqual([]);
  await run(page);
  await expect(headline(page)).toContainText("Simulated skies");
  await expect(tab(page).locator(".speed")).toContainText("the CPU, because no WebGPU adapter is available");
  expect(await nowcastError(page, "cnn")).toBeLessThan(0.7 * (await nowcastError(page, "sun")));
  expect(requests.filter((url) => !url.includes("//127.0.0.1"))).toEqual([]);

  await test.step("it is accessible, and fits a phone", async () => {
    const { violations } = await new AxeBuilder({ page }).include(".networks").analyze();
    expect(violations.filter(({ impact }) => impact === "serious" || impact === "critical")).toEqual([]);
    await page.setViewportSize({ width: 380, height: 800 });
    await expect.poll(() => page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(380);
  });
  await test.step("a reload brings the outcome back without running", async () => {
    const speed = await tab(page).locator(".speed").innerText();
    requests.length = 0;
    await page.reload();
    await expect(tab(page).locator(".speed")).toHaveText(speed);
    expect(requests.filter((url) => url.includes("cnn"))).toEqual([]);
  });
  await test.step("it shows in the sky viewer and among the other models", async () => {
    await press(page, "See it in the sky viewer");
    await expect(page.getByRole("table", { name: /The network's ghi/ })).toContainText("+60 min");
    await showNetworks(page);
    await press(page, "Rank beside the other models");
    await settled(page);
    await expect.poll(() => scoreTable(page)).toContain("cnn");
  });
  await test.step("forcing WebGPU says that there is none", async () => {
    await showNetworks(page);
    await page.getByLabel("Compute on").selectOption("gpu");
    await run(page);
    await expect(tab(page).getByRole("alert")).toContainText("no WebGPU adapter is available. Choose the CPU");
    await expect(headline(page)).toHaveCount(0);
  });
});

test("ranked forecasts come back after a reload, also from an earlier record that holds CSV", async ({ page }) => {
  await open(page, `${FEW}&models=ridge`);
  await run(page);
  const { name, text } = await download(page, "Network's forecasts");
  const md5 = createHash("md5").update(text).digest("hex");
  await press(page, "Rank beside the other models");
  await expect.poll(() => page.url()).toContain(`file=Simulated_cnn_forecasts.csv~${md5.slice(0, 6)}`);
  await settled(page);
  await expect.poll(() => scoreTable(page)).toContain("cnn");
  const scores = await scoreTable(page);
  await page.reload();
  await expect.poll(() => scoreTable(page)).toBe(scores);

  await page.evaluate(
    async ({ name, text, md5 }) => {
      const opening = indexedDB.open("folsom-lab");
      await new Promise((resolve) => opening.addEventListener("success", resolve));
      const transaction = opening.result.transaction("records", "readwrite");
      const record = { name, origin: "Derived", tables: [[name, md5]], blob: new Blob([text]) };
      transaction.objectStore("records").put(record, `file/1/local/${name}`);
      await new Promise((resolve) => transaction.addEventListener("complete", resolve));
    },
    { name, text, md5 },
  );
  await page.reload();
  await expect.poll(() => scoreTable(page)).toBe(scores);

  // What was made from the sample does not join a user's own measurements.
  await pick(page, [station()]);
  await expect(page.locator(".card.file", { hasText: name })).toHaveCount(0);
});

test("a brought model is described, kept through refusals, cancelled and forgotten", async ({ page }) => {
  const untrained = shared("../models/unet.onnx.gz");
  await open(page, `${FEW}&network=own`);
  await pick(page, [upload("<script>=1.onnx", TINY)]);
  await expect(tab(page)).toContainText("<script>=1.onnx: An ONNX model");
  await pick(page, [upload("cut.onnx", TINY.subarray(0, 90_000))]);
  await expect(page.locator(".notices")).toContainText("cut.onnx: the ONNX file is truncated");
  await pick(page, [untrained]);
  await expect(page.locator(".notices")).toContainText("this network is untrained");

  await press(page, "Run");
  await tab(page).getByRole("button", { name: "Cancel" }).click();
  await expect(tab(page).getByRole("alert")).toContainText("Cancelled");
  await press(page, "Run");
  await expect(tab(page).locator(".speed")).toContainText("<script>=1.onnx ran on the CPU");

  await test.step("a changed answer takes the old scores away, and a wrong one is named", async () => {
    await tab(page).getByText("What it takes and gives").click();
    await page.getByLabel("Layout").selectOption("nhwc");
    await expect(headline(page)).toHaveCount(0);
    await press(page, "Run");
    await expect(tab(page).getByRole("alert")).toContainText("takes images of 3 x 64 x 64, not 64 x 64 x 3");
  });
  await page.reload();
  await expect(tab(page)).toContainText("<script>=1.onnx: An ONNX model");
  await page.getByRole("button", { name: /^Forget/ }).click();
  await expect(page.locator(".notices")).toContainText("forgotten");
  await open(page, `${FEW}&network=own`);
  await page.reload();
  await expect(tab(page)).toContainText("Drop an .onnx model");
});

test("other images with the same times take a network's outcome away", async ({ page }) => {
  await open(page, "v=1&lat=38.6435&lon=-121.1477&network=own&most-images=300");
  const [first, second] = [readFileSync(await camera(page, 2)), readFileSync(await camera(page, 7))];
  await pick(page, [station(), upload("tiny.onnx", TINY)]);
  const speed = tab(page).locator(".speed");
  for (const archive of [first, second]) {
    await pick(page, [upload("camera.tar", archive)]);
    await expectRead(page, "1,200 images read.");
    await showNetworks(page);
    await expect(page.getByRole("button", { name: "Run", exact: true })).toHaveAttribute("aria-disabled", "false");
    await settled(page);
    await expect(speed).toHaveCount(0);
    await press(page, "Run");
    await expect(speed).toContainText("tiny.onnx ran on the CPU");
  }
});

test("a failed download says what to do instead", async ({ page }) => {
  await page.route("https://huggingface.co/**", (route) => route.abort());
  await open(page, `${FEW}&network=resnet18`);
  await expect(page.getByRole("button", { name: "Download and fit" })).toHaveAttribute("aria-disabled", "false");
  await press(page, "Download and fit");
  await expect(tab(page).getByRole("alert")).toContainText("model.safetensors and drop it on this page");
});

test("a head fitted on ResNet18 nowcasts Stanford's power within 3 kW", { tag: "@slow" }, async ({ page }) => {
  test.setTimeout(1_200_000);
  await open(page, "v=1&lat=37.4241&lon=-122.1742");
  await pick(page, filesIn(shared("stanford")));
  await showNetworks(page);
  await downloadAndFit(page);
  console.log(await headline(page).innerText(), await tab(page).locator(".speed").innerText());
  expect(await nowcastError(page, "cnn")).toBeLessThanOrEqual(3);
  await page.screenshot({ path: test.info().outputPath("stanford.png"), fullPage: true });
  await pick(page, [(await download(page, "Fitted model")).path]);
  await expect(tab(page)).toContainText("cnn_model.onnx: An ONNX model");
});

test("a backbone's activations reach the intra-hour models", { tag: "@slow" }, async ({ page }) => {
  test.setTimeout(600_000);
  await open(page, "v=1&lat=38.6435&lon=-121.1477&network=resnet18");
  await pick(page, [station()]);
  await pick(page, [await camera(page, 37)]);
  await expectRead(page, "1,200 images read.");
  await press(page, "Which is best?");
  await expect.poll(() => scoreTable(page)).toContain("with sky images");
  const rows = async (seesSky: boolean) => {
    const all = await page
      .getByRole("table", { name: /^Scores/ })
      .getByRole("row")
      .allInnerTexts();
    return all.filter((row) => row.includes("with sky images") === seesSky);
  };
  const [endo, exo] = [await rows(false), await rows(true)];

  await showNetworks(page);
  await downloadAndFit(page);
  await press(page, "Give the activations to the intra-hour models");
  await expect(page.locator(".card.file", { hasText: "cnn_activations.csv" })).toContainText("1,200 rows");
  await settled(page);
  expect(await rows(false)).toEqual(endo);
  expect(await rows(true)).toHaveLength(exo.length);
  expect(await rows(true)).not.toEqual(exo);
});
