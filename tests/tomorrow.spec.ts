// Today and tomorrow, against a stand-in for Open-Meteo.
import { readFileSync } from "node:fs";
import type { Page } from "@playwright/test";
import { download, expect, open, pick, settled, showView, type } from "./support/lab.ts";
import { AT_SITE, DAY, energyOn, NOW, roof, test } from "./support/weather.ts";

const STATED = `v=1&view=tomorrow&${AT_SITE}&capacity=4kW&tilt=0`;
const STORAGE_KEY = "folsom-lab/weather/1";

const view = (page: Page) => page.locator(".tomorrow");
const click = (page: Page, name: string) => page.getByRole("button", { name }).click();

/** The kWh that the headline expects tomorrow. */
async function expected(page: Page): Promise<number> {
  const headline = view(page).locator(".headline");
  await expect(headline).toContainText("kWh tomorrow");
  return Number((await headline.innerText()).match(/([\d.]+) kWh tomorrow/)?.[1]);
}

async function expectNearTruth(page: Page, date: string): Promise<void> {
  await expect(view(page)).toContainText(new RegExp(`Forecast for [\\d-]+ and ${date}`));
  expect(Math.abs((await expected(page)) / energyOn(date) - 1)).toBeLessThan(0.1);
}

test("a roof's export leads to tomorrow's forecast, which a saved model refreshes", async ({ page, service }) => {
  await open(page, `v=1&${AT_SITE}`);
  await pick(page, [roof()]);
  await click(page, "Forecast “pv_kw” as a plant's power");
  await showView(page, "What do they say?", "Today and tomorrow");
  await expect(view(page)).toContainText("is sent the position 0.03, 45.03");
  expect(service.requests).toEqual([]);

  await click(page, "Send the position, and fetch the weather");
  await expect(view(page)).toContainText(/trained on your measurements.*Weather data by Open-Meteo.com/);
  await expect(view(page)).toContainText("P10 to P90");
  await expectNearTruth(page, "2025-03-22");
  for (const request of service.requests) expect(request).toContain("latitude=0.03&longitude=45.03&");

  await showView(page, "Which is best?");
  const model = await download(page, "Train on");
  await click(page, "Remove roof.csv");
  await click(page, "Remove open-meteo");
  await pick(page, [model.path]);
  await expectNearTruth(page, "2025-03-22");
  await expect(page.locator(".card.sample")).toHaveCount(0);

  await test.step("a later visit fetches the newest run unasked", async () => {
    service.requests.length = 0;
    await page.clock.setFixedTime(NOW + DAY);
    await page.reload();
    await expect(view(page)).toContainText(/trained on your measurements.*fetched at 2025-03-22 09:00/);
    await expectNearTruth(page, "2025-03-23");
    expect(service.requests).toHaveLength(2);
  });
});

test("a stated plant gets its chain, and keeps it when the service fails", async ({ page, service }) => {
  const failures = {
    "429": "too many requests from this address (Daily limit exceeded)",
    nulls: "no forecast of sunlight",
    empty: "empty answer",
    "hang up": "no answer",
  } as const;
  await open(page, "v=1&view=tomorrow");
  await expect(page.getByRole("button", { name: "Send the position" })).toBeDisabled();
  for (const [label, text] of Object.entries({
    Latitude: "0.0312",
    Longitude: "45.0345",
    Capacity: "4kW",
    "Tilt (°)": "0",
  })) {
    await type(page, label, text);
  }
  await expect(page.getByRole("textbox", { name: "Capacity" })).toHaveCount(1);
  service.answer = "429";
  await click(page, "Send the position");
  await expect(view(page).getByRole("alert")).toContainText(failures["429"]);

  service.answer = "forecast";
  await click(page, "Send the position");
  await expect(view(page)).toContainText("physical chain for the plant as stated");
  const energy = await expected(page);
  expect(energy / energyOn("2025-03-22")).toBeGreaterThan(0.7);
  expect(energy / energyOn("2025-03-22")).toBeLessThan(0.9);
  for (const [answer, cause] of Object.entries(failures)) {
    service.answer = answer as keyof typeof failures;
    await click(page, "Fetch it again");
    await expect(view(page).getByRole("alert")).toContainText(cause);
    expect(await expected(page)).toBe(energy);
  }

  await test.step("consent is for one site, and can be taken back", async () => {
    service.requests.length = 0;
    await page.clock.setFixedTime(NOW + DAY);
    await open(page, STATED.replace("lat=0", "lat=9"));
    await expect(page.getByRole("button", { name: "Send the position" })).toBeEnabled();
    expect(service.requests).toEqual([]);
    await open(page, STATED);
    await click(page, "Stop fetching the weather");
    service.requests.length = 0;
    await page.reload();
    await settled(page);
    await expect(page.getByRole("button", { name: "Send the position" })).toBeEnabled();
    expect(service.requests).toEqual([]);
  });
});

test("the weather that version 1 kept still gives its forecast", async ({ page, service }) => {
  const kept = readFileSync(new URL("./fixtures/weather-v1.txt", import.meta.url), "utf8");
  await page.addInitScript(([key, text]) => localStorage.setItem(key, text), [STORAGE_KEY, kept] as const);
  await open(page, STATED);
  await expect(view(page)).toContainText("fetched at 2025-03-21 09:00");
  expect(await expected(page)).toBeGreaterThan(0.7 * energyOn("2025-03-22"));
  expect(service.requests).toEqual([]);
});
