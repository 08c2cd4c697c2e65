// The browser that tests and benchmarks drive. Run as a program, this prints its path.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "@playwright/test";

export { chromium };

const NAMES = ["chromium", "chromium-browser", "google-chrome"];
const folders = (process.env.PATH ?? "").split(delimiter);
const installed = NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);

export const launchOptions = {
  executablePath: process.env.FOLSOM_CHROMIUM ?? installed ?? chromium.executablePath(),
  args: [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
  ],
};

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(launchOptions.executablePath);
