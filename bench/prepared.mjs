// The paper's protocol from nine full-size prepared files, beside the Python reference. The simulated sample gives
// files with the shapes of Folsom's own.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { folsom, reference, scratch } from "./support/command.mjs";
import { compare } from "./support/compare.mjs";

const folder = scratch();
folsom("features", "--out", folder);
const names = readdirSync(folder).filter((name) => name.endsWith(".csv"));
const files = names.map((name) => join(folder, name));
await compare("From nine prepared files", reference("run", folder), files, { flags: [], link: "v=1" });
