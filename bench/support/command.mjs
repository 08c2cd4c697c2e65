// Timing programs, with the settings that `cargo xtask bench` passes in the environment.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** @typedef {{ seconds: number, cpu: number, megabytes: number, output: string }} Measure */

/** @param {string} name */
export function setting(name) {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set: run this through \`cargo xtask bench\``);
  return value;
}

export const DTU = {
  file: join(setting("FOLSOM_SHARED"), "data/dtu/DTU_irradiance.csv.gz"),
  flags: ["--lat", "55.79064", "--lon", "12.52505"],
  link: "v=1&lat=55.79064&lon=12.52505",
};

/** A folder that goes when the benchmark ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "folsom-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  return folder;
}

/**
 * @param {string[]} command
 * @returns {Measure}
 */
export function measure(...command) {
  // Pinning OpenBLAS to an older processor would slow the peer.
  const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...env } = process.env;
  const script = join(import.meta.dirname, "measure.py");
  return JSON.parse(
    execFileSync(setting("FOLSOM_PYTHON"), [script, ...command], { encoding: "utf8", env, maxBuffer: 1e8 }),
  );
}

/** @param {string[]} words */
export const folsom = (...words) => measure(setting("FOLSOM_BIN"), ...words);

/** @param {string[]} words */
export const reference = (...words) =>
  measure(setting("FOLSOM_PYTHON"), join(setting("FOLSOM_SHARED"), "reference/folsom_reference.py"), ...words);

/**
 * Runs a program of `bench/peers` on the DTU file.
 * @param {string} name
 */
export function peer(name) {
  const [, latitude, , longitude] = DTU.flags;
  const script = join(import.meta.dirname, `../peers/${name}.py`);
  return measure(setting("FOLSOM_PYTHON"), script, DTU.file, latitude, longitude, "2017");
}

/**
 * The run of middle duration among `count`.
 * @template {{ seconds: number }} T
 * @param {number} count
 * @param {() => T | Promise<T>} run
 */
export async function median(count, run) {
  const runs = [];
  while (runs.length < count) runs.push(await run());
  return runs.sort((a, b) => a.seconds - b.seconds)[count >> 1];
}

/**
 * Prints a Markdown table.
 * @param {string[]} header
 * @param {string[][]} rows
 */
export function printTable(header, rows) {
  const widths = header.map((title, column) => Math.max(title.length, ...rows.map((row) => row[column].length)));
  for (const row of [header, widths.map((width) => "-".repeat(width)), ...rows]) {
    console.log(`| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`);
  }
  console.log();
}

/**
 * Prints runs of one job. The first is the peer.
 * @param {string} title
 * @param {Record<string, Measure>} runs
 */
export function printRuns(title, runs) {
  const [first] = Object.values(runs);
  printTable(
    [title, "Seconds", "Times faster", "CPU seconds", "Peak MB"],
    Object.entries(runs).map(([name, run]) => [
      name,
      run.seconds.toFixed(2),
      (first.seconds / run.seconds).toFixed(1),
      run.cpu.toFixed(2),
      run.megabytes.toFixed(0),
    ]),
  );
}
