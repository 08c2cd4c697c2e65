// Time and memory for 3 and 30 years of minutes, and for a record with 300 unused columns.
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

/** Half a year, with 300 columns beside the measurements. */
function* wide() {
  const spare = Array.from({ length: 300 }, (_, column) => column);
  yield `${header.trim()},${spare.map((column) => `sensor${column}`)}\n`;
  const cells = [0, 1, 2].map((shift) => `${spare.map((column) => (column + shift) % 10)}`);
  const rows = threeYears.slice(threeYears.indexOf("2016-09-01"), threeYears.indexOf("2017-03-01")).trim().split("\n");
  for (let start = 0; start < rows.length; start += 1440) {
    yield rows.slice(start, start + 1440).reduce((text, row, at) => `${text}${row},${cells[at % 3]}\n`, "");
  }
}

const MOST_MEGABYTES = 1000;
const records = { "3 years": repeated(3), "30 years": repeated(30), "Half a year, 300 unused columns": wide() };
const rows = [];
let peak = 0;
for (const [name, text] of Object.entries(records)) {
  const file = join(scratch(), "record.csv.gz");
  await pipeline(text, createGzip({ level: 1 }), createWriteStream(file));
  const command = await median(3, () => folsom("run", file, ...DTU.flags, "--format", "csv"));
  const page = await runInPage([file], DTU.link);
  peak = Math.max(peak, command.megabytes, page.megabytes);
  rows.push([
    name,
    ...[command, page].flatMap((run) => [run.seconds.toFixed(2), run.cpu.toFixed(2), run.megabytes.toFixed(0)]),
  ]);
}
printTable(["Minutes", "Command: seconds", "CPU", "Peak MB", "Page: seconds", "CPU", "Peak MB"], rows);
if (peak >= MOST_MEGABYTES) throw new Error(`the peak is over ${MOST_MEGABYTES} MB`);
