// Keeps one build of the site for offline use. `cargo xtask dist` puts VERSION and FILES above this line.
//
// A file is stored only if it has the hash that this build lists, and each build has its own cache, so a deploy
// can never mix two builds. Heavy files are stored when first used, and the rest on installing.

const scope = self.registration.scope;
const PREFIX = `folsom-lab ${scope} `;
const CACHE = PREFIX + VERSION;

const address = (file) => new URL(file.path, scope).href;

/** The stored copy of a file, fetched first if there is none. Rejects if the host now has other bytes. */
async function stored(file) {
  // Storage may be full or forbidden, and the page must work all the same.
  const cache = await caches.open(CACHE).catch(() => undefined);
  const known = await cache?.match(address(file), { ignoreVary: true });
  if (known) return known;
  const response = await fetch(address(file), { integrity: file.integrity, cache: "no-cache" });
  if (!response.ok) throw new Error(`${file.path}: ${response.status}`);
  await cache?.put(address(file), response.clone()).catch(() => undefined);
  return response;
}

async function answer(request, file) {
  try {
    // A new response takes the address of the request, whose query a worker's loader reads.
    const { body, headers } = await stored(file);
    return new Response(body, { headers });
  } catch (error) {
    // The host has probably moved on to another build. Its page is whole, but its other files are not this page's.
    self.registration.update().catch(() => undefined);
    if (request.mode === "navigate" || new URL(request.url).searchParams.has("v")) return fetch(request);
    throw error;
  }
}

async function takeOver() {
  const others = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  await Promise.all(others.map((name) => caches.delete(name)));
  await self.clients.claim();
}

self.addEventListener("install", (event) => {
  event.waitUntil(Promise.all(FILES.filter((file) => !file.heavy).map(stored)));
});

self.addEventListener("activate", (event) => event.waitUntil(takeOver()));

self.addEventListener("message", (event) => {
  if (event.data === "update") self.skipWaiting();
});

self.addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  const wanted = origin + pathname === scope ? `${scope}index.html` : origin + pathname;
  const file = FILES.find((candidate) => address(candidate) === wanted);
  if (file && event.request.method === "GET") event.respondWith(answer(event.request, file));
});
