// The main jobs give the same numbers, to the last digit, in Chromium, Firefox and WebKit.
import { readFileSync } from "node:fs";
import { expect, test } from "@playwright/test";
import { bzip2Streams, onDisk, tar } from "../support/images.ts";
import { station } from "../support/lab.ts";
import { chromiumTab, firefoxTab, type Tab, webkitTab } from "./tab.ts";
import { Visitor } from "./visitor.ts";

const SAMPLE = "v=1&range=day-ahead&variable=ghi&most-images=150";

/** Each job returns the CSV that it ends in. They run in this order, in one tab. */
const JOBS: Record<string, (visitor: Visitor) => Promise<string>> = {
  async "the sample"(visitor) {
    await visitor.open(SAMPLE);
    return visitor.download("Summary (CSV)");
  },

  async "a network"(visitor) {
    await visitor.follow(`${SAMPLE}&view=networks`);
    await visitor.press("Run");
    await visitor.waitFor(".networks .speed", /the CPU, because .*WebGPU/);
    return visitor.download("Network's scores (CSV)");
  },

  async "a short training"(visitor) {
    await visitor.follow(`${SAMPLE}&view=train&folds=2&net-epochs=2`);
    await visitor.waitFor(".training[data-phase=ready]");
    await visitor.press("Train");
    await visitor.waitFor(".training[data-phase=finished]");
    return visitor.download("These figures (CSV)");
  },

  // The zone comes from the browser's own database, and the trees train in a worker that a worker starts.
  async "a dropped record"(visitor) {
    await visitor.open("v=1&tz=Europe/London&lat=38.64&lon=-121.15&block=60min&horizons=60min&models=lasso,gbdt");
    await visitor.pick([onDisk("station.csv", station().buffer)]);
    await visitor.waitFor("footer", /It holds 1 file|could not keep/);
    await visitor.waitFor("main[data-state=done] table", /Boosted trees/);
    return visitor.download("Scores (CSV)");
  },

  async "a reload"(visitor) {
    await visitor.reload();
    await visitor.waitFor(".card.file", /station\.csv/);
    return visitor.download("Scores (CSV)");
  },

  async "sky images"(visitor) {
    const content = readFileSync(new URL("../../public/opening/sky.jpg", import.meta.url));
    const members = [0, 1, 2, 3].map((minute) => ({
      name: `20160101_190${minute}00.jpg`,
      content,
      modified: 1_451_674_800 + 60 * minute,
    }));
    await visitor.pick([onDisk("camera.tar.bz2", bzip2Streams(tar(members)))]);
    await visitor.waitFor(".sky[data-phase=finished]", /4 images read/);
    return visitor.download("Features (CSV)");
  },
};

async function resultsIn(tab: Tab): Promise<Record<string, string>> {
  const visitor = new Visitor(tab);
  const results: Record<string, string> = {};
  try {
    for (const [name, job] of Object.entries(JOBS)) {
      results[name] = await test.step(name, () => job(visitor));
      expect(results[name], name).toMatch(/,-?\d+\.\d+,/);
      expect(await visitor.text("[role=alert], .notices .warning"), name).toBe("");
    }
  } catch (error) {
    console.log(
      await visitor.text("[role=alert], .notices, .progress, footer").catch(() => "The page does not answer."),
    );
    throw error;
  } finally {
    await tab.close();
  }
  expect(results["a reload"]).toBe(results["a dropped record"]);
  return results;
}

let inChromium: Record<string, string> | undefined;

for (const [engine, variable, tabOf] of [
  ["Firefox", "FOLSOM_FIREFOX", firefoxTab],
  ["WebKit", "FOLSOM_WEBKIT_DRIVER", webkitTab],
] as const) {
  test(`${engine} gives Chromium's results`, async () => {
    const program = process.env[variable] ?? "";
    test.skip(!program, `${variable} names no program`);
    inChromium ??= await resultsIn(await chromiumTab());
    expect(await resultsIn(await tabOf(program))).toEqual(inChromium);
  });
}
