// The whole improved protocol on DTU, beside a Python pipeline of the same models in LightGBM and scikit-learn.
import { DTU, folsom, peer, printRuns, printTable } from "./support/command.mjs";

/** A peer whose blend is further behind than this, in points of skill, has not done the same job. */
const MOST_POINTS_APART = 1.5;

const runs = {
  "LightGBM and scikit-learn": peer("improved"),
  "`folsom run`": folsom("run", DTU.file, ...DTU.flags, "--protocol", "improved", "--format", "csv"),
};
printRuns("The improved DTU run", runs);

/** In percent, over the horizons. */
function meanSkill(run, panel, model) {
  const lines = run.output.split("\n").filter((line) => line.startsWith(panel) && line.includes(`,${model},`));
  return (100 * lines.reduce((sum, line) => sum + Number(line.split(",")[9]), 0)) / lines.length;
}

const MODELS = ["ridge", "gbdt", "mlp", "blend"];
const panels = ["intra-hour", "intra-day", "day-ahead"].flatMap((range) => [`${range},ghi`, `${range},dni`]);
const skills = (panel, model) => Object.values(runs).map((run) => meanSkill(run, panel, model));
const both = (panel, model) => skills(panel, model).map((skill) => skill.toFixed(1));
printTable(
  ["Skill: Python's / ours", ...MODELS],
  panels.map((panel) => [panel, ...MODELS.map((model) => both(panel, model).join(" / "))]),
);
for (const panel of panels) {
  const [theirs, ours] = skills(panel, "blend");
  if (!(Math.abs(theirs - ours) <= MOST_POINTS_APART)) throw new Error(`the blends differ at ${panel}`);
}
