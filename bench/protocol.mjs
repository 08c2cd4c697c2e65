// The paper's protocol from three years of measured minutes, beside the Python reference.
import { DTU, reference, scratch } from "./support/command.mjs";
import { compare } from "./support/compare.mjs";

const features = scratch();
const making = reference("features", DTU.file, features, ...DTU.flags);
const fitting = reference("run", features, "--test-year", "2017");
const python = {
  seconds: making.seconds + fitting.seconds,
  cpu: making.cpu + fitting.cpu,
  megabytes: Math.max(making.megabytes, fitting.megabytes),
  output: fitting.output,
};
await compare("From the raw DTU file", python, [DTU.file], DTU);
