// The improved protocol: its skill and bands at DTU, SURFRAD beside the published models, and the page's agreement.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { DTU, folsom, printTable, scratch, setting } from "./support/command.mjs";
import { trainInPage } from "./support/training.mjs";

/** The least mean skill of `blend` in percent, by range and variable. */
const LEAST_SKILL = { "intra-hour,ghi": 16.5, "intra-hour,dni": 16.5, "intra-day,ghi": 14.5, "intra-day,dni": 18.5 };
/** The RMSE in W/m² of TabPFN-2.5, the best of the 16 models that Yang (dazhiyang/tsfm-solar) published. */
const STATIONS = [
  { name: "bon", lat: "40.05192", lon: "-88.37309", published: { ghi: 69.59, dni: 117.12 } },
  { name: "dra", lat: "36.62373", lon: "-116.01947", published: { ghi: 56.21, dni: 104.65 } },
  { name: "psu", lat: "40.72012", lon: "-77.93085", published: { ghi: 82.13, dni: 125.22 } },
];
const MODELS = ["ridge", "gbdt", "mlp", "blend"];

/** @type {string[]} */
const missed = [];

/**
 * @param {boolean} holds
 * @param {string} what
 */
function demand(holds, what) {
  if (!holds) missed.push(what);
}

/**
 * The rows of a CSV without quotes, by its headers.
 * @param {string} csv
 * @returns {Record<string, string>[]}
 */
function records(csv) {
  const [header, ...rows] = csv
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return rows.map((cells) => Object.fromEntries(header.map((name, column) => [name, cells[column]])));
}

/** @param {number[]} values */
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/**
 * In percent.
 * @param {Record<string, string | number>[]} scores
 * @param {string} panel
 * @param {string} model
 */
function meanSkill(scores, panel, model) {
  const own = scores.filter((score) => `${score.range},${score.variable}` === panel && score.model === model);
  return 100 * mean(own.map((score) => Number(score.skill)));
}

function dtuInTheCommand() {
  const run = folsom("run", DTU.file, ...DTU.flags, "--protocol", "improved", "--quantiles", "--format", "json");
  const { scores, quantile_scores: bands } = JSON.parse(run.output);
  const rows = Object.entries(LEAST_SKILL).map(([panel, least]) => {
    const [ensemble, blend] = bands.filter((band) => `${band.range},${band.variable}` === panel);
    demand(meanSkill(scores, panel, "blend") >= least, `the skill at ${panel}`);
    demand(Math.abs(blend.coverage_80 - 0.8) <= 0.03 && blend.crps < ensemble.crps, `the bands at ${panel}`);
    const figures = [
      ...MODELS.map((model) => meanSkill(scores, panel, model)),
      100 * blend.coverage_80,
      blend.crps,
      ensemble.crps,
    ];
    return [panel, ...figures.map((figure) => figure.toFixed(1))];
  });
  printTable(["DTU, 2017", ...MODELS, "In the 80% band", "CRPS", "Ensemble's CRPS"], rows);
  return scores;
}

/** Scores `blend` on exactly the rows that the published study scores. */
function surfrad() {
  const forecasts = join(scratch(), "forecasts.csv");
  const rows = STATIONS.flatMap(({ name, lat, lon, published }) => {
    const file = join(setting("FOLSOM_SHARED"), `data/surfrad/${name}_15min_qc.csv.gz`);
    const range = ["--block", "15min", "--horizons", "15min", "--protocol", "improved", "--models", "blend"];
    folsom("run", file, "--lat", lat, "--lon", lon, ...range, "--forecasts", forecasts);
    const isScored = (row) =>
      row.timestamp.startsWith("2024") && Number(row.zenith_angle) < 85 && Number(row["clear-sky_GHI"]) > 0;
    const theirs = new Set(
      records(gunzipSync(readFileSync(file)).toString())
        .filter(isScored)
        .map((row) => row.timestamp),
    );
    const ours = records(readFileSync(forecasts, "utf8")).filter(
      (row) => row.model === "blend" && theirs.has(row.valid),
    );
    return Object.entries(published).map(([variable, best]) => {
      const errors = ours
        .filter((row) => row.variable === variable)
        .map((row) => Number(row.observed) - Number(row.forecast));
      const rmse = Math.sqrt(mean(errors.map((error) => error ** 2)));
      demand(errors.length >= 0.995 * theirs.size && rmse <= 0.99 * best, `${variable} at ${name}`);
      return [
        `${name},${variable}`,
        `${errors.length} of ${theirs.size}`,
        rmse.toFixed(2),
        `${best}`,
        (100 - (100 * rmse) / best).toFixed(1),
      ];
    });
  });
  printTable(["SURFRAD, 2024", "Rows forecast", "RMSE of blend", "Best published", "% lower"], rows);
}

const inThePage = records((await trainInPage()).output);
const inTheCommand = dtuInTheCommand();
surfrad();
for (const panel of Object.keys(LEAST_SKILL)) {
  const gap = meanSkill(inThePage, panel, "blend") - meanSkill(inTheCommand, panel, "blend");
  demand(Math.abs(gap) < 0.05, `the agreement of page and command at ${panel}`);
}
if (missed.length > 0) throw new Error(`missed: ${missed.join("; ")}`);
