// A browser that lacks something is told so, in plain words.
import { expect, open, pick, scoreTable, station, test } from "./support/lab.ts";

const LACKS = {
  "WebAssembly, which": "delete self.WebAssembly",
  "WebAssembly SIMD": "WebAssembly.validate = () => false",
  "web workers": "delete self.Worker",
};

for (const [words, removal] of Object.entries(LACKS)) {
  test(`after \`${removal}\` the first screen plays, and every screen names the lack`, async ({ page }) => {
    await page.addInitScript(removal);
    await page.goto("./");
    await expect(page.getByRole("alert")).toContainText(`which lacks ${words}`);
    await expect(page.getByRole("button", { name: "Pause" })).toBeVisible();
    await page.getByRole("link", { name: "Try real data" }).click();
    await expect(page.locator("body")).toHaveText(/^Folsom Lab cannot forecast.*\.$/s, { useInnerText: true });
  });
}

test("a module that does not arrive is reported", async ({ page }) => {
  await page.route(/folsom-page.*\.wasm/, (route) => route.abort());
  await page.goto("./#v=1");
  await expect(page.getByRole("alert")).toContainText("could not be loaded");
});

test("without storage the page works, and promises to keep nothing", async ({ page }) => {
  await page.addInitScript("Object.defineProperty(self, 'indexedDB', { value: undefined })");
  await open(page, "v=1&range=day-ahead&models=ridge");
  await expect(page.locator("footer")).toContainText(/A reload loses them.*since the browser offers no storage/);
  await pick(page, [station()]);
  await expect(page.locator(".notices")).toContainText("could not all be kept");
  expect(await scoreTable(page)).toContain("Ridge");
});
