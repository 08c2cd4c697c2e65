// The built site on a plain static host: offline use, updates and the content security policy.
import { createHash } from "node:crypto";
import { appendFileSync, cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test as base, expect, type Page } from "@playwright/test";
import { dist } from "./support/site.ts";
import { type Host, serve } from "./support/static-server.mjs";

/** A copy of the site on a host of its own, which a test may change or stop. */
const test = base.extend<{ host: Host & { folder: string } }>({
  host: async ({ browserName }, use, info) => {
    const folder = info.outputPath(browserName);
    cpSync(dist, folder, { recursive: true });
    const host = await serve(folder, { base: "/a/class/" });
    await use({ ...host, folder });
    await host.close();
  },
});
test.use({ serviceWorkers: "allow" });

const chart = (page: Page) => page.locator(".chart-svg").first();
const notice = (page: Page) => page.locator(".update-notice");

async function visit(page: Page, url: string): Promise<void> {
  await page.goto(`${url}#v=1`);
  await expect(chart(page)).toBeVisible();
  await page.waitForFunction(() => navigator.serviceWorker.controller);
}

/** Marks the page and every worker as a second build, and returns that build's service worker. */
function secondBuild(folder: string): string {
  appendFileSync(join(folder, "index.html"), '<meta name="second">');
  for (const file of readdirSync(folder).filter((name) => name.endsWith("_loader.js"))) {
    appendFileSync(join(folder, file), "\nself.second = true;");
  }
  const hash = (path: string) => createHash("sha256").update(readFileSync(join(folder, path)));
  return readFileSync(join(folder, "service-worker.js"), "utf8")
    .replace('VERSION = "', 'VERSION = "second-')
    .replace(/path: "(.*?)", integrity: ".*?"/g, (_, path) => {
      return `path: "${path}", integrity: "sha256-${hash(path).digest("base64")}"`;
    });
}

/** The builds that the page and its workers come from. */
async function builds(page: Page): Promise<string[]> {
  await expect(chart(page)).toBeVisible();
  expect(page.workers()).not.toEqual([]);
  const workers = await Promise.all(page.workers().map((worker) => worker.evaluate(() => "second" in self)));
  const marks = [(await page.locator("meta[name=second]").count()) > 0, ...workers];
  return [...new Set(marks.map((second) => (second ? "second" : "first")))];
}

/** Looks for an update, and gives the state in which the new service worker ends up. */
function update(page: Page): Promise<string> {
  return page.evaluate(async () => {
    const registration = await (await navigator.serviceWorker.ready).update();
    const worker = registration.installing ?? registration.waiting;
    while (worker?.state === "installing") await new Promise((next) => worker.addEventListener("statechange", next));
    return worker?.state ?? "redundant";
  });
}

test("after one visit the page works with its host gone", async ({ page, context, host }) => {
  await visit(page, host.url);
  const table = await page.locator("table").first().innerText();
  await host.close();
  await page.close();
  const later = await context.newPage();
  await later.goto(`${host.url}?from=bookmark#v=1`);
  await expect(chart(later)).toBeVisible();
  await expect(later.locator("table").first()).toHaveText(table, { useInnerText: true });
});

test("networks and their engine are fetched only when asked for, and then kept", async ({ page, host }) => {
  const model = `models/${readdirSync(join(dist, "models"))[0]}`;
  const size = () => page.evaluate(async (name) => (await (await fetch(name)).blob()).size, model);
  await visit(page, host.url);
  expect(host.requests.filter((path) => /cnn|converter|models\//.test(path))).toEqual([]);
  const online = await size();
  await host.close();
  expect([online, await size()]).toEqual(Array(2).fill(readFileSync(join(dist, model)).length));
});

test("an update never mixes two builds", async ({ page, host }) => {
  await visit(page, host.url);
  const serviceWorker = secondBuild(host.folder);

  await test.step("the host has new files, but the old list of them", async () => {
    await page.reload();
    expect(await builds(page)).toEqual(["first"]);
  });

  await test.step("it has the new list, but one old file", async () => {
    const index = readFileSync(join(host.folder, "index.html"));
    cpSync(join(dist, "index.html"), join(host.folder, "index.html"));
    writeFileSync(join(host.folder, "service-worker.js"), serviceWorker);
    expect(await update(page)).toBe("redundant");
    await expect(notice(page)).toBeHidden();
    writeFileSync(join(host.folder, "index.html"), index);
  });

  await test.step("it has all of the new build, which waits to be asked for", async () => {
    expect(await update(page)).toBe("installed");
    await page.reload();
    expect(await builds(page)).toEqual(["first"]);
    await Promise.all([page.waitForEvent("load"), notice(page).getByRole("button").click()]);
    expect(await builds(page)).toEqual(["second"]);
    expect(await page.evaluate(() => caches.keys())).toEqual([expect.stringContaining("second-")]);
  });
});

test("a worker refuses a page of another build", async ({ page, host }) => {
  await page.goto(`${host.url}#v=1`);
  const loader = readdirSync(host.folder).find((name) => /engine.*_loader\.js$/.test(name));
  const message = await page.evaluate(
    (url) => new Promise((failed) => new Worker(url).addEventListener("error", (event) => failed(event.message))),
    `${loader}?v=older`,
  );
  expect(message).toContain("reload the page");
});

test("the policy lets the page run, and no script or style that is not its own", async ({ page, host }) => {
  const refused: string[] = [];
  await page.exposeFunction("refused", (directive: string) => refused.push(directive));
  await page.addInitScript("addEventListener('securitypolicyviolation', (event) => refused(event.effectiveDirective))");
  await visit(page, host.url);
  expect(refused).toEqual([]);
  expect(host.requests.filter((path) => !path.startsWith("/a/class/"))).toEqual([]);

  await page.evaluate(() => {
    document.body.append(Object.assign(document.createElement("script"), { textContent: "document.title = 'ran'" }));
    document.body.append(Object.assign(document.createElement("style"), { textContent: "body { display: none }" }));
  });
  await expect.poll(() => refused.toSorted()).toEqual(["script-src-elem", "style-src-elem"]);
  await expect(chart(page)).toBeVisible();
  await expect(page).not.toHaveTitle("ran");
});
