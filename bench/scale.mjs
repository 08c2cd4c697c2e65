// Time and memory for 3, 15 and 30 years of minutes.
import { createWriteStream, readFileSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGzip, gunzipSync } from "node:zlib";
import { DTU, folsom, median, printTable, scratch } from "./support/command.mjs";
import { runInPage } from "./support/page.mjs";

const record = gunzipSync(readFileSync(DTU.file)).toString();
const header = record.slice(0, record.indexOf("\n") + 1);
const threeYears = record.slice(header.length).replace(/^\d{4}-02-29.*\n/gm, "");

/**
 * The record over and over, moved back so that it always ends in the same year.
 * @param {number} years
 */
function* repeated(years) {
  yield header;
  for (let back = years - 3; back >= 0; back -= 3) {
    yield threeYears.replace(/^\d{4}/gm, (year) => String(Number(year) - back));
  }
}

const folder = scratch();
const rows = [];
for (const years of [3, 15, 30]) {
  const file = join(folder, `${years}_years.csv.gz`);
  await pipeline(repeated(years), createGzip({ level: 1 }), createWriteStream(file));
  const command = await median(3, () => folsom("run", file, ...DTU.flags, "--format", "csv"));
  const page = await runInPage([file], DTU.link);
  rows.push([
    String(years),
    ...[command, page].flatMap((run) => [run.seconds.toFixed(2), run.cpu.toFixed(2), run.megabytes.toFixed(0)]),
  ]);
}
printTable(["Years", "Command: seconds", "CPU", "Peak MB", "Page: seconds", "CPU", "Peak MB"], rows);
