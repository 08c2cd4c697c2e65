// The command's time for the usual number of stations, plants, inputs and training images, and for ten times as many.
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { folsom, printTable, scratch, setting } from "./support/command.mjs";

const MOST_TIMES_AS_LONG = 15;
const data = (path) => join(setting("FOLSOM_SHARED"), "data", path);
const STATION = { file: data("surfrad/bon_15min_qc.csv.gz"), site: ["40.05192", "-88.37309"] };
const PLANT = { file: data("pvod/station00.csv.gz"), site: ["38.04778", "114.95139"] };

/** A folder with so many copies of a file, and a table of them as stations. */
function copies({ file, site }, count) {
  const folder = scratch();
  const names = Array.from({ length: count }, (_, number) => `site${number}`);
  for (const name of names) copyFileSync(file, join(folder, `${name}.csv.gz`));
  writeFileSync(
    join(folder, "stations.csv"),
    ["station,lat,lon", ...names.map((name) => `${name},${site}`)].join("\n"),
  );
  return folder;
}

/** The station's file with so many more columns, each a noisy copy of its modelled GHI. */
function withInputs(count) {
  const [header, ...rows] = gunzipSync(readFileSync(STATION.file)).toString().trim().split(/\r?\n/);
  const inputs = Array.from({ length: count }, (_, number) => number);
  const noisy = (row, at) => inputs.map((own) => Math.round(row.split(",")[3] * (1 + Math.sin(at * (own + 1)) / 4)));
  const lines = [`${header},${inputs.map((own) => `in${own}`)}`, ...rows.map((row, at) => `${row},${noisy(row, at)}`)];
  const file = join(scratch(), "inputs.csv");
  writeFileSync(file, lines.join("\n"));
  return [file, "--lat", STATION.site[0], "--lon", STATION.site[1], "--inputs", "in*", "--variable", "ghi"];
}

const NEXT_DAY = "--power-column power --power-unit MW --range next-day --inputs nwp_* --inputs-lead 40h".split(" ");
/** Each with its usual count, the arguments for a count, and any other subcommand than `run`. */
const CASES = {
  Stations: [7, (count) => [copies(STATION, count)]],
  Plants: [2, (count) => [copies(PLANT, count), ...NEXT_DAY, "--test-from", "2019-03-15"]],
  "Inputs, paper's protocol": [10, (count) => [...withInputs(count), "--range", "intra-day"]],
  "Inputs, improved protocol": [
    10,
    (count) => [...withInputs(count), "--block", "1h", "--horizons", "1h", "--protocol", "improved"],
  ],
  // The sample's camera has about 8,000.
  "Training images": [800, (count) => ["--every", `${8000 / count}`, "--backend", "cpu"], "train"],
};

const slow = [];
const rows = Object.entries(CASES).map(([name, [usual, words, subcommand = "run"]]) => {
  const [few, many] = [usual, 10 * usual].map((count) => folsom(subcommand, ...words(count), "--format", "csv"));
  if (many.cpu > MOST_TIMES_AS_LONG * few.cpu) slow.push(name);
  const figures = [few.cpu, many.cpu, many.cpu / few.cpu].map((figure) => figure.toFixed(1));
  return [name, `${usual}`, ...figures, many.megabytes.toFixed(0)];
});
printTable(["", "Usual count", "CPU seconds", "With ten times as many", "Times as long", "Peak MB"], rows);
if (slow.length > 0) throw new Error(`too slow at ten times the size: ${slow.join("; ")}`);
