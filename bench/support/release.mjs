// The last release's command and site, built once from this repository's history.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { setting } from "./command.mjs";

export const RELEASE = "f423fdd";

/** FOLSOM_RELEASE_BIN and FOLSOM_RELEASE_DIST name builds that are at hand. */
export function released() {
  const { FOLSOM_RELEASE_BIN: command, FOLSOM_RELEASE_DIST: site } = process.env;
  if (command && site) return { command, site };
  // Beside the Python environment, since cargo would take a folder of this checkout for a part of its workspace.
  const source = join(dirname(setting("FOLSOM_PYTHON")), "../..", `bench-${RELEASE}`);
  const built = { command: join(source, "target/release/folsom"), site: join(source, "dist") };
  if (!existsSync(built.site)) {
    mkdirSync(source, { recursive: true });
    const env = { ...process.env, CARGO_TARGET_DIR: join(source, "target") };
    const run = (program, ...words) => execFileSync(program, words, { cwd: source, env, stdio: "inherit" });
    run("git", "-C", join(import.meta.dirname, "../.."), "archive", RELEASE, "--output", join(source, "source.tar"));
    run("tar", "-xf", "source.tar");
    run("cargo", "build", "--release", "--package", "folsom-cli");
    run("cargo", "xtask", "dist");
  }
  return built;
}
