import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { serve } from "./static-server.mjs";

/** The built site under test. */
export const dist: string = process.env.FOLSOM_DIST ?? fileURLToPath(new URL("../../dist", import.meta.url));

/** Serves the site under a sub-path for the whole run, and tells the tests where through FOLSOM_URL. */
export default async function serveSite(): Promise<() => Promise<void>> {
  if (!existsSync(join(dist, "index.html"))) throw new Error(`${dist} holds no site: run \`cargo xtask dist --quick\``);
  const server = await serve(dist, { base: "/some/where/" });
  process.env.FOLSOM_URL = server.url;
  return server.close;
}
