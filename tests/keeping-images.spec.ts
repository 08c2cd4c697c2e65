// Images and networks outlast a reload and a second drop.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Page } from "@playwright/test";
import { camera, expectRead } from "./support/images.ts";
import { expect, open, pick, settled, test, type Upload, upload } from "./support/lab.ts";
import { keptKeys } from "./support/storage.ts";

const TINY = readFileSync(fileURLToPath(new URL("../public/models/simulated-sky.onnx", import.meta.url)));

const title = (page: Page) => page.locator(".card.images h3");
const press = (page: Page, name: string) => page.getByRole("button", { name, exact: true }).click();

/** Pictures whose names give no time. */
async function pictures(page: Page, stem: string, count: number, side = 32): Promise<Upload[]> {
  const content = await page.screenshot({ type: "jpeg", clip: { x: 0, y: 0, width: side, height: side } });
  return Array.from({ length: count }, (_, index) => upload(`${stem}${index}.jpg`, content));
}

/** Reloads once these records are stored, and the link's last step has had time to be. */
async function reload(page: Page, keys: string[]): Promise<void> {
  await expect.poll(() => keptKeys(page)).toEqual(expect.arrayContaining(keys));
  await page.waitForTimeout(1000);
  await page.reload();
}

test("loose images come back after a reload, and no later drop removes them", async ({ page }) => {
  await open(page, "v=1&models=ridge");
  await pick(page, await pictures(page, "roof", 50));
  await reload(page, ["sky-files/1", "sky-link/1"]);
  await expect(title(page)).toHaveText("50 image files");
  await pick(page, await pictures(page, "more", 5));
  await expect(title(page)).toHaveText("55 image files");

  await page.getByText("Remove single files").click();
  await page.getByLabel("Name contains").fill("more");
  await press(page, "Remove more3.jpg");
  await expect(title(page)).toHaveText("54 image files");
  await pick(page, await pictures(page, "roof", 1, 48));
  await expect(page.locator(".notices")).toContainText("set aside: roof0.jpg");
  await press(page, "Delete these");

  await page.waitForTimeout(1000);
  await page.goto("./?elsewhere#v=1&models=ols");
  await expect(page.getByText("Set aside for this link: 54 image files")).toBeVisible();
  await pick(page, await pictures(page, "field", 3));
  await reload(page, ["sky-earlier/1"]);
  await expect(title(page)).toHaveText("3 image files");
  await press(page, "Use these instead");
  await expect(title(page)).toHaveText("54 image files");
  await expect(page.getByText("Earlier images, set aside: 3 image files")).toBeVisible();

  await press(page, "Forget my data");
  await expect(page.locator(".notices")).toContainText("forgotten");
  await expect.poll(() => keptKeys(page)).toEqual([]);
});

test("an odd picture that was dropped first does not decide the camera", async ({ page }) => {
  await open(page, "v=1&models=ridge");
  const archive = await camera(page, 1);
  await pick(page, [upload("odd.png", await page.screenshot({ clip: { x: 0, y: 0, width: 200, height: 40 } }))]);
  await pick(page, [archive]);
  await expectRead(page, /1,200 images read/);
});

test("each brought network keeps its file, its form and its result", async ({ page }) => {
  const tab = page.locator(".networks");
  const files = page.getByRole("combobox", { name: "Your files" });
  await open(page, "v=1&view=networks&most-images=300&network=own&models=ridge");
  await pick(page, [upload("tiny.onnx", TINY)]);
  await tab.getByText("What it takes and gives").click();
  const field = page.getByLabel("Normalisation");
  await field.selectOption("imagenet");
  await expect(page.getByRole("button", { name: "Run", exact: true })).toHaveAttribute("aria-disabled", "false");
  await press(page, "Run");
  const speed = await tab.locator(".speed").innerText();

  // Field 6 of an ONNX model is its description, so this is another file that holds the same network.
  await pick(page, [upload("tiny.onnx", Buffer.concat([TINY, Buffer.from([0x32, 1, 0x78])]))]);
  await expect(files).toHaveValue("(2)/tiny.onnx");
  await expect(tab.locator(".speed")).toHaveCount(0);
  await reload(page, ["network/1/brought/(2)/tiny.onnx"]);
  await expect(files).toHaveValue("(2)/tiny.onnx");
  await press(page, "Delete this file");
  await expect(tab.locator(".speed")).toHaveText(speed);
  await tab.getByText("What it takes and gives").click();
  await expect(field).toHaveValue("imagenet");
  await pick(page, [upload("tiny.onnx", TINY)]);
  await settled(page);
  await expect(files.locator("option")).toHaveText(["tiny.onnx"]);
});

test("the network that the first release kept still opens, beside a new one", async ({ page }) => {
  await open(page, "v=1&models=ridge");
  await page.evaluate(async (bytes) => {
    const opening = indexedDB.open("folsom-lab");
    await new Promise((opened) => opening.addEventListener("success", opened));
    const records = opening.result.transaction("records", "readwrite").objectStore("records");
    records.put({ name: "old.onnx", blob: new Blob([new Uint8Array(bytes)]) }, "network/1/own");
    await new Promise((kept) => records.transaction.addEventListener("complete", kept));
  }, Array.from(TINY));
  await page.goto("./?later#v=1&view=networks&network=own&models=ridge");
  await expect(page.locator(".networks")).toContainText("old.onnx: An ONNX model");
  await pick(page, [upload("new.onnx", TINY)]);
  await expect(page.getByRole("combobox", { name: "Your files" }).locator("option")).toHaveText([
    "old.onnx",
    "new.onnx",
  ]);
});
