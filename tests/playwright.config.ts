import { defineConfig } from "@playwright/test";
import { launchOptions } from "./support/chromium.mjs";

export default defineConfig({
  testMatch: "*.spec.ts",
  globalSetup: "./support/site.ts",
  // Tests that take minutes and download weights run on request.
  grepInvert: process.env.FOLSOM_SLOW ? undefined : /@slow/,
  forbidOnly: Boolean(process.env.CI),
  // The page keeps two cores busy by itself.
  workers: 1,
  timeout: 180_000,
  expect: { timeout: 60_000 },
  reporter: "list",
  use: {
    // Set by the global setup before the test processes read this file.
    baseURL: process.env.FOLSOM_URL,
    launchOptions,
    viewport: { width: 1280, height: 900 },
    actionTimeout: 60_000,
    // Only offline.spec.ts wants the whole site downloaded behind its back.
    serviceWorkers: "block",
    screenshot: "only-on-failure",
  },
});
