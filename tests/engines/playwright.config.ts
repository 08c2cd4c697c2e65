import { defineConfig } from "@playwright/test";
import { PATIENCE_MS } from "./tab.ts";

export default defineConfig({
  testMatch: "*.test.ts",
  globalSetup: "../support/site.ts",
  outputDir: "../test-results/engines",
  workers: 1,
  timeout: 5 * PATIENCE_MS,
  expect: { timeout: PATIENCE_MS },
  reporter: "list",
});
