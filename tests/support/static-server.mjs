// A plain static host on loopback, with no header that a free host would not send.
// As a program: static-server.mjs FOLDER PORT, which prints the address.
import { readFile, stat } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { gzip } from "node:zlib";

/** @type {Record<string, string>} */
const TYPES = {
  ".css": "text/css",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".json": "application/json",
  ".mjs": "text/javascript",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/**
 * `requests` holds the path of every request so far.
 * @typedef {{ url: string, requests: string[], close: () => Promise<void> }} Host
 */

/**
 * Serves `folder` under the sub-path `base`. Port 0 is any free port.
 * @param {string} folder
 * @param {{ base?: string, port?: number }} options
 * @returns {Promise<Host>}
 */
export async function serve(folder, { base = "/", port = 0 } = {}) {
  const root = resolve(folder);
  /** @type {Map<string, { tag: string, packed: Promise<Buffer> }>} */
  const cache = new Map();
  /** @type {string[]} */
  const requests = [];

  const server = createServer(async (request, response) => {
    try {
      const path = decodeURIComponent(new URL(request.url ?? "/", "http://localhost").pathname);
      requests.push(path);
      const file = join(root, path.slice(base.length), path.endsWith("/") ? "index.html" : "");
      if (!path.startsWith(base) || !file.startsWith(root + sep)) throw new Error("outside the site");
      const { mtimeMs, size } = await stat(file);
      const tag = `W/"${mtimeMs}-${size}"`;
      const type = TYPES[extname(file)] ?? "application/octet-stream";
      const headers = { "content-type": type, "cache-control": "no-cache", etag: tag, vary: "accept-encoding" };
      if (request.headers["if-none-match"] === tag) {
        response.writeHead(304, headers).end();
      } else if (request.headers["accept-encoding"]?.includes("gzip")) {
        if (cache.get(file)?.tag !== tag) cache.set(file, { tag, packed: readFile(file).then(promisify(gzip)) });
        const body = await cache.get(file)?.packed;
        response.writeHead(200, { ...headers, "content-encoding": "gzip" }).end(body);
      } else {
        const body = await readFile(file);
        response.writeHead(200, headers).end(body);
      }
    } catch {
      response.writeHead(404, { "content-type": "text/plain" }).end("Not found\n");
    }
  });

  await new Promise((listening, failed) =>
    server.once("error", failed).listen(port, "127.0.0.1", () => listening(null)),
  );
  const address = /** @type {import("node:net").AddressInfo} */ (server.address());
  return {
    url: `http://127.0.0.1:${address.port}${base}`,
    requests,
    close: () => new Promise((closed) => server.close(() => closed()).closeAllConnections()),
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  serve(process.argv[2], { port: Number(process.argv[3] ?? 0) }).then(
    ({ url }) => console.log(url),
    (error) => {
      console.error(error.message);
      process.exitCode = 1;
    },
  );
}
