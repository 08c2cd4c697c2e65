// Presses the benchmark page's buttons in headless Chromium, and prints its table.
// Arguments narrow it: run.mjs [Cpu|Gpu [BATCH [NETWORK,NETWORK]]]
import { chromium, launchOptions } from "../../tests/support/chromium.mjs";
import { host } from "./host.mjs";

const [only, batch = "1", networks] = process.argv.slice(2);
const server = await host();
const browser = await chromium.launch({ ...launchOptions, args: [...launchOptions.args, "--enable-unsafe-webgpu"] });
try {
  const page = await browser.newPage();
  for (const backend of only ? [only] : ["Cpu", "Gpu"]) {
    await page.goto(server.url);
    const adapter = await page.locator("#adapter", { hasText: "adapter" }).innerText();
    // SolarNet is over fifty times ResNet50's work, which a software adapter takes far too long for.
    const chosen = networks ?? (backend === "Gpu" && adapter.includes("software") ? "resnet18,resnet50" : "");
    if (chosen) await page.goto(`${server.url}?networks=${chosen}`);
    await page.fill("#batch", batch);
    await page.click(`#${backend}`);
    if (backend === "Gpu") console.log(adapter);
    // Rows are printed as they come, since a software adapter takes minutes for each.
    const ended = page.locator("#status", { hasText: /Done|Failed/ });
    for (let at = 0; ; at++) {
      const row = page.locator("tr").nth(at);
      await row.or(ended).first().waitFor({ timeout: 0 });
      if ((await row.count()) === 0) break;
      const cells = (await row.innerText()).split("\t");
      console.log(cells.map((cell) => cell.padStart(11)).join(" "));
    }
    const status = await page.innerText("#status");
    if (status !== "Done.") throw new Error(status);
  }
} finally {
  await browser.close();
  await server.close();
}
