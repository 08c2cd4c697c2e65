// Archives of sky images for the browser tests, and the Sky camera tab's parts.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import type { Locator, Page } from "@playwright/test";
import { expect, shared, test } from "./lab.ts";

export type Member = { name: string; content: Buffer; modified?: number };

const RECORD = 512;
/** 2014-01-01 19:00:00, in seconds. */
const START = 1_388_602_800;

export function folsomFrame(): Buffer {
  return readFileSync(shared("folsom/20140101_190706.jpg"));
}

/** Copies of the Folsom frame a minute apart, each modified 90 seconds before the time in its name. */
export function frames(count: number): Member[] {
  const content = folsomFrame();
  return Array.from({ length: count }, (_, index) => {
    const stamp = new Date((START + 60 * index) * 1000).toISOString().slice(0, 19);
    return { name: `${stamp.replace(/[-:]/g, "").replace("T", "_")}.jpg`, content, modified: START + 60 * index - 90 };
  });
}

export function tar(members: Member[]): Buffer {
  const records = members.flatMap(({ name, content, modified = START }) => {
    const header = Buffer.alloc(RECORD);
    header.write(name);
    header.write(`${content.length.toString(8).padStart(11, "0")}\0${modified.toString(8)}\0        0`, 124);
    header.write("ustar\x0000", 257);
    const checksum = header.reduce((sum, byte) => sum + byte, 0);
    header.write(`${checksum.toString(8).padStart(6, "0")}\0`, 148);
    return [header, content, Buffer.alloc((RECORD - (content.length % RECORD)) % RECORD)];
  });
  return Buffer.concat([...records, Buffer.alloc(2 * RECORD)]);
}

/** A bzip2 stream for every 150 kB, as parallel compressors write. */
export function bzip2Streams(bytes: Buffer): Buffer {
  const script =
    "import bz2, sys\nwhile part := sys.stdin.buffer.read(150_000): sys.stdout.buffer.write(bz2.compress(part))";
  return execFileSync("python3", ["-c", script], { input: bytes, maxBuffer: 2 * bytes.length });
}

/** Writes a file to disk, so that it has the same modification time whenever it is dropped. */
export function onDisk(name: string, content: Buffer): string {
  const path = test.info().outputPath(name);
  writeFileSync(path, content);
  return path;
}

/** A small image every two hours over both years of `station()`: so many pieces of the page, in turn. */
export async function camera(page: Page, pieces: number): Promise<string> {
  const pictures: Buffer[] = [];
  for (let piece = 0; piece < pieces; piece++) {
    pictures.push(await page.screenshot({ clip: { x: 25 * piece, y: 15 * piece, width: 32, height: 32 } }));
  }
  const members = Array.from({ length: 1200 }, (_, index) => {
    const modified = Date.UTC(2015, 10, 1) / 1000 + index * 7200;
    const name = `${new Date(modified * 1000).toISOString().slice(0, 16)}.png`;
    return { name, content: pictures[index % pieces] ?? Buffer.alloc(0), modified };
  });
  return onDisk("camera.tar", tar(members));
}

export function progress(page: Page): Locator {
  return page.locator(".sky .progress > span");
}

export function readout(page: Page): Locator {
  return page.locator(".viewer .readout");
}

export async function expectRead(page: Page, text: string | RegExp): Promise<void> {
  await expect(progress(page)).toHaveText(text);
  await expect(page.locator(".sky")).toHaveAttribute("data-phase", "finished");
}

/** The sum of the levels of each picture in the viewer. */
export function pictureSums(page: Page): Promise<number[]> {
  return page.locator(".viewer canvas").evaluateAll((canvases: HTMLCanvasElement[]) =>
    canvases.map((canvas) => {
      const levels = canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height).data ?? [];
      return [...levels].reduce((sum, level, index) => sum + (index % 4 < 3 ? level : 0), 0);
    }),
  );
}
