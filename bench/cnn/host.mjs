// Serves the benchmark page beside the built site and the reference networks.
// As a program, it prints the address to open in your own browser.
import { mkdtemp, rm, symlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { serve } from "../../tests/support/static-server.mjs";

const beside = (/** @type {string} */ path) => fileURLToPath(new URL(path, import.meta.url));

export async function host() {
  const root = await mkdtemp(join(tmpdir(), "folsom-cnn-"));
  const folders = {
    bench: beside("."),
    training: beside("../training"),
    site: process.env.FOLSOM_DIST ?? beside("../../dist"),
    zoo: join(process.env.FOLSOM_SHARED ?? beside("../../../shared"), "models"),
  };
  for (const [name, folder] of Object.entries(folders)) await symlink(folder, join(root, name), "junction");
  const server = await serve(root);
  return { url: `${server.url}bench/`, close: () => server.close().then(() => rm(root, { recursive: true })) };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log((await host()).url);
