// The page's IndexedDB, as tests look into it and fill it.
import type { Page } from "@playwright/test";

/** The keys of everything in the page's storage. */
export function keptKeys(page: Page): Promise<string[]> {
  return page.evaluate(async () => {
    const done = <T>(request: IDBRequest<T>) =>
      new Promise<T>((next) => request.addEventListener("success", () => next(request.result)));
    const database = await done(indexedDB.open("folsom-lab"));
    return (await done(database.transaction("records").objectStore("records").getAllKeys())).map(String);
  });
}

export async function keptFiles(page: Page): Promise<string[]> {
  return (await keptKeys(page)).filter((key) => key.startsWith("file/"));
}

export type FileRecord = { name: string; origin: string | { Remote: string }; tables: string[][]; base64: string };

/** Makes the database as release f423fdd did, from a page of the same site that runs no code. */
export async function fillAsFirstRelease(page: Page, files: FileRecord[], link?: string): Promise<void> {
  await page.route("**/blank", (route) => route.fulfill({ contentType: "text/html", body: "" }));
  await page.goto("./blank");
  await page.evaluate(
    async ({ files, link }) => {
      const opening = indexedDB.open("folsom-lab", 1);
      opening.addEventListener("upgradeneeded", () => opening.result.createObjectStore("records"));
      await new Promise((opened) => opening.addEventListener("success", opened));
      const records = opening.result.transaction("records", "readwrite").objectStore("records");
      for (const { base64, ...file } of files) {
        const blob = new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]);
        const place = typeof file.origin === "string" ? `local/${file.name}` : `remote/${file.origin.Remote}`;
        records.put({ ...file, blob }, `file/1/${place}`);
      }
      if (link) records.put(link, "link/1");
      await new Promise((kept) => records.transaction.addEventListener("complete", kept));
    },
    { files, link },
  );
}
