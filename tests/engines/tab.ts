// A tab in each of the three browser engines, behind the few calls that all their drivers offer.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { expect } from "@playwright/test";
import { chromium, launchOptions } from "../support/chromium.mjs";

/** Far more than any step needs, so that a busy machine only makes it slow. */
export const PATIENCE_MS = 180_000;

export type Tab = {
  goto(address: string): Promise<unknown>;
  /** Calls a function in the page. Its argument and its result are JSON. */
  evaluate<Result>(script: (argument: string) => Result | Promise<Result>, argument?: string): Promise<Result>;
  setFiles(selector: string, paths: string[]): Promise<unknown>;
  close(): Promise<unknown>;
};

export async function chromiumTab(): Promise<Tab> {
  const browser = await chromium.launch(launchOptions);
  const page = await browser.newPage();
  page.setDefaultTimeout(PATIENCE_MS);
  return {
    goto: (address) => page.goto(address),
    evaluate: (script, argument = "") => page.evaluate(script, argument),
    setFiles: (selector, paths) => page.locator(selector).setInputFiles(paths),
    close: () => browser.close(),
  };
}

export function firefoxTab(binary: string): Promise<Tab> {
  const driver = process.env.FOLSOM_GECKODRIVER ?? "geckodriver";
  return webDriverTab([driver, "--websocket-port=0"], { "moz:firefoxOptions": { binary, args: ["-headless"] } });
}

/** WebKitGTK on a virtual screen. Its tab is a private one. */
export function webkitTab(driver: string): Promise<Tab> {
  // A simulated GPU would cost more than the jobs do.
  const withoutGpu = ["env", "WEBKIT_DISABLE_COMPOSITING_MODE=1", "WEBKIT_SKIA_ENABLE_CPU_RENDERING=1"];
  return webDriverTab([...withoutGpu, "xvfb-run", "--auto-servernum", driver], {});
}

/** Playwright drives only its own builds of Firefox and WebKit, so the systems' are driven by W3C WebDriver. */
async function webDriverTab([program, ...words]: string[], capabilities: object): Promise<Tab> {
  const port = await freePort();
  // In a process group of its own, so that the screen and the browser end with it.
  const driver = spawn(program, [...words, `--port=${port}`], { detached: true, stdio: "ignore" });
  const stop = () => driver.pid && driver.exitCode === null && process.kill(-driver.pid);
  const send = async (method: string, path: string, body?: object) => {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, {
      method,
      headers: { "content-type": "application/json" },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`The driver refused ${path}: ${value.error}: ${value.message}`);
    return value;
  };
  try {
    await expect(() => send("GET", "/status")).toPass({ timeout: PATIENCE_MS });
    const { sessionId } = await send("POST", "/session", {
      capabilities: { alwaysMatch: { ...capabilities, timeouts: { script: PATIENCE_MS } } },
    });
    const session = `/session/${sessionId}`;
    return {
      goto: (url) => send("POST", `${session}/url`, { url }),
      evaluate: (script, argument = "") =>
        send("POST", `${session}/execute/sync`, { script: `return (${script})(arguments[0])`, args: [argument] }),
      setFiles: async (value, paths) => {
        const [element] = Object.values(await send("POST", `${session}/element`, { using: "css selector", value }));
        await send("POST", `${session}/element/${element}/value`, { text: paths.join("\n") });
      },
      close: () => send("DELETE", session).finally(stop),
    };
  } catch (error) {
    stop();
    throw error;
  }
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}
