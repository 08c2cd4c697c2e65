// A stand-in for Open-Meteo, and a roof that stands under its weather.
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { test as base, type Upload, upload, withMeta } from "./lab.ts";

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;
/** The page's clock at the start of a test. */
export const NOW = Date.UTC(2025, 2, 21, 6);
/** On the equator at an equinox, where the sun's height is a cosine. Local time is three hours ahead of UTC. */
export const AT_SITE = "lat=0.0312&lon=45.0345";

export type Service = { answer: "forecast" | "429" | "nulls" | "empty" | "hang up"; requests: string[] };

/** W/m² in the hour up to `end`. Each day has a clearness of its own. */
function ghi(end: number): number {
  const clearness = 0.4 + 0.06 * ((Math.floor(end / DAY) * 7) % 11);
  const hoursFromNoon = (end % DAY) / HOUR - 0.5 - 9.15;
  return 1050 * clearness * Math.max(0, Math.cos((hoursFromNoon * Math.PI) / 12)) ** 1.15;
}

/** kW in the hour up to `end`. The clouds differ a little from their forecast. */
function power(end: number): number {
  return 0.004 * ghi(end) * (1 + 0.05 * Math.sin(end / 1000));
}

function hours(from: number, to: number): number[] {
  return Array.from({ length: (to - from) / HOUR }, (_, hour) => from + hour * HOUR);
}

/** The roof's kWh on a date. */
export function energyOn(date: string): number {
  return hours(Date.parse(date), Date.parse(date) + DAY).reduce((sum, end) => sum + power(end), 0);
}

/** The roof's power over the 45 days up to yesterday. */
export function roof(): Upload {
  const end = NOW - (NOW % DAY) - DAY;
  const rows = hours(end - 45 * DAY, end).map((time) => `${new Date(time).toISOString()},${power(time).toFixed(3)}`);
  return upload("roof.csv", `time,pv_kw\n${rows.join("\n")}\n`);
}

function forecast(query: URLSearchParams, hasValues: boolean): string {
  const today = NOW - (NOW % DAY);
  const day = (key: string, otherwise: number) => Date.parse(query.get(key) ?? "") || otherwise;
  const times = hours(day("start_date", today - DAY), day("end_date", today + 3 * DAY) + DAY);
  const hourly: Record<string, unknown> = { time: times.map((time) => new Date(time).toISOString().slice(0, 16)) };
  for (const name of query.get("hourly")?.split(",") ?? []) {
    hourly[name] = times.map((time) => (hasValues ? (name.startsWith("shortwave") ? ghi(time) : 20) : null));
  }
  return JSON.stringify({ utc_offset_seconds: 0, hourly });
}

export const test = base.extend<{ service: Service }>({
  service: async ({ page }, use) => {
    const service: Service = { answer: "forecast", requests: [] };
    const server = createServer((request, response) => {
      const { answer, requests } = service;
      const query = new URL(request.url ?? "", "http://localhost").searchParams;
      requests.push(request.url ?? "");
      if (answer === "hang up") return void response.destroy();
      response.writeHead(answer === "429" ? 429 : 200, { "access-control-allow-origin": "*" });
      if (answer === "429") response.end(JSON.stringify({ error: true, reason: "Daily limit exceeded" }));
      else response.end(answer === "empty" ? "" : forecast(query, answer === "forecast"));
    });
    await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
    await withMeta(page, { "folsom-weather": `http://127.0.0.1:${(server.address() as AddressInfo).port}` });
    await page.route(/open-meteo\.com/, (route) => route.abort());
    await page.clock.setFixedTime(NOW);
    await use(service);
    server.close().closeAllConnections();
  },
});
