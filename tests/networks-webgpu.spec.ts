// The engine in a browser that has WebGPU, against ONNX Runtime's outputs. FOLSOM_SLOW=1 runs all eleven networks.
import { readFileSync } from "node:fs";
import { host } from "../bench/cnn/host.mjs";
import { launchOptions } from "./support/chromium.mjs";
import { expect, open, shared, test } from "./support/lab.ts";

const SMALL = ["unet", "sunset"];

test.use({ launchOptions: { ...launchOptions, args: [...launchOptions.args, "--enable-unsafe-webgpu"] } });

for (const [backend, place] of Object.entries({
  Cpu: /^the CPU$/,
  Gpu: /^WebGPU/,
  Auto: /^WebGPU(?! with)|is software/,
})) {
  test(`the reference networks match on the ${backend} back end`, async ({ page }) => {
    test.setTimeout(3_600_000);
    const lines = readFileSync(shared("../models/expected.csv"), "utf8").trim().split("\n").slice(1);
    const all = lines.map((line) => line.split(",")[0]);
    const server = await host();
    try {
      await page.goto(server.url);
      for (const name of process.env.FOLSOM_SLOW && backend !== "Auto" ? all : SMALL) {
        const script = `import("./engine.js").then(({ check }) => check("${name}", "${backend}"))`;
        const { device, difference } = await page.evaluate<{ device: string; difference: number }>(script);
        console.log(`${name} on ${device}: within ${difference.toExponential(1)}`);
        expect(device).toMatch(place);
        expect(difference, name).toBeLessThan(1e-3);
      }
    } finally {
      await server.close();
    }
  });
}

// As Chrome before 146 does, which lacks four of the limits that wgpu names.
const OLDER_CHROME = `
  const request = GPUAdapter.prototype.requestDevice;
  for (const kind of ["Buffers", "Textures"]) {
    for (const stage of ["Vertex", "Fragment"]) delete GPUSupportedLimits.prototype["maxStorage" + kind + "In" + stage + "Stage"];
  }
  GPUAdapter.prototype.requestDevice = function (wanted) {
    const unknown = Object.keys(wanted.requiredLimits).find((name) => !(name in this.limits));
    return unknown ? Promise.reject(new Error(unknown + " is not recognized")) : request.call(this, wanted);
  };`;

test("the check of the device finds the GPU to agree, also in a Chrome that lacks some limits", async ({ page }) => {
  await page.context().route("**/folsom-cnn-worker_loader.js*", async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: `${OLDER_CHROME}\n${await response.text()}` });
  });
  await open(page, "v=1&view=device");
  await page.getByRole("button", { name: "Run the check" }).click();
  // Of all the networks, EfficientNet is the most sensitive to rounding.
  await expect(page.getByRole("row", { name: /^EfficientNet/ })).toContainText("agrees", { timeout: 150_000 });
  await page.getByRole("button", { name: "Cancel" }).click();
  await expect(page.locator(".code pre")).toContainText(/the GPU agrees with the CPU.*WebGPU with a software adapter/s);
});
