// What a visitor does with the page, in any engine.
import { expect } from "@playwright/test";
import type { Tab } from "./tab.ts";

export class Visitor {
  constructor(private readonly tab: Tab) {}

  /** Loads the page anew, as a reload does. */
  async open(fragment: string): Promise<void> {
    await this.tab.goto("about:blank");
    await this.tab.goto(`${process.env.FOLSOM_URL}#${fragment}`);
    await this.waitFor("main[data-state=done]");
  }

  /** Follows a link within the open page, which keeps what it has computed. */
  async follow(fragment: string): Promise<void> {
    await this.tab.evaluate((fragment) => location.assign(`#${fragment}`), fragment);
  }

  async reload(): Promise<void> {
    await this.open(await this.tab.evaluate(() => location.hash.slice(1)));
  }

  async pick(paths: string[]): Promise<void> {
    await this.tab.setFiles("#files", paths);
  }

  /** The text of every element that matches, with a line for each. */
  text(selector: string): Promise<string> {
    const read = (selector: string) => [...document.querySelectorAll(selector)].map((own) => `${own.textContent}\n`);
    return this.tab.evaluate(read, selector).then((lines) => lines.join(""));
  }

  async waitFor(selector: string, wanted: RegExp = /\n/): Promise<void> {
    await expect.poll(() => this.text(selector), { message: selector, intervals: [250] }).toMatch(wanted);
  }

  /** Presses the button of this name, once it can be pressed. */
  async press(name: string): Promise<void> {
    const click = (name: string) => {
      const ready = document.querySelectorAll<HTMLElement>("button:enabled:not([aria-disabled=true])");
      const button = [...ready].find((own) => own.textContent === name);
      button?.click();
      return Boolean(button);
    };
    await expect.poll(() => this.tab.evaluate(click, name), { message: name, intervals: [250] }).toBe(true);
  }

  /** The text of the file that a button saves. It is taken from the page, since WebDriver knows no downloads. */
  async download(button: string): Promise<string> {
    await this.tab.evaluate(() => {
      document.querySelector("#saved")?.remove();
      let latest: Blob;
      URL.createObjectURL = (blob) => {
        latest = blob as Blob;
        return "";
      };
      HTMLAnchorElement.prototype.click = async () => {
        const saved = { id: "saved", hidden: true, textContent: await latest.text() };
        document.body.append(Object.assign(document.createElement("pre"), saved));
      };
    });
    await this.press(button);
    await this.waitFor("#saved");
    return this.text("#saved");
  }
}
