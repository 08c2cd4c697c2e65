// The engine in a browser that has WebGPU, against ONNX Runtime's outputs. FOLSOM_SLOW=1 runs all eleven networks.
import { readFileSync } from "node:fs";
import { host } from "../bench/cnn/host.mjs";
import { launchOptions } from "./support/chromium.mjs";
import { expect, shared, test } from "./support/lab.ts";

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
