// Lessons, and the links that a teacher makes.
import { copied, expect, open, pick, settled, station, test, type, unfold } from "./support/lab.ts";

test.use({ permissions: ["clipboard-read", "clipboard-write"] });

test("each lesson asks before it tells, and has its control beside its figure on a phone", async ({ page }) => {
  await page.setViewportSize({ width: 380, height: 700 });
  await page.goto("./");
  await page.getByRole("link", { name: "Learn" }).click();
  await page.getByRole("link", { name: "Clear sky and kt" }).click();
  const lesson = page.getByRole("region", { name: "Lesson" });
  for (let number = 1; number <= 9; number++) {
    await expect(lesson).toContainText(`Lesson ${number} of 9`);
    await settled(page);
    const chart = lesson.locator(".chart-svg").first();
    const control = lesson.locator(".pickers button");
    await expect(control.first()).toHaveAttribute("aria-pressed", "true");
    const gap = Number((await chart.boundingBox())?.y) - Number((await control.first().boundingBox())?.y);
    expect(gap).toBeLessThan(120);
    const before = await chart.innerHTML();
    await control.last().click();
    await expect.poll(() => chart.innerHTML()).not.toBe(before);

    await expect(lesson.locator(".reveal")).toHaveCount(0);
    const verdicts = [];
    for (const answer of await lesson.locator(".question button").all()) {
      await answer.click();
      verdicts.push(await lesson.locator(".reveal").innerText());
    }
    expect(verdicts.filter((verdict) => verdict.startsWith("Right"))).toHaveLength(1);
    if (number < 9) await lesson.getByRole("link", { name: "Next" }).click();
  }
});

test("lessons run on the teacher's data, and Next keeps what is hidden", async ({ page }) => {
  await open(page, "v=1&hide=downloads,teach");
  await pick(page, [station()]);
  await page.getByRole("button", { name: "Lessons" }).click();
  await page.getByRole("link", { name: "What ridge and lasso do" }).click();
  await expect(page.locator(".chart-svg")).toContainText("B(ghi_kt");
  await expect(page.locator(".chart-svg")).not.toContainText("simulated");
  await page.getByRole("link", { name: "Next" }).click();
  await expect(page.locator("main")).toContainText("no sky images. So this lesson uses the simulated sample.");
  await expect(page.locator(".chart-svg")).toContainText("simulated");
  expect(page.url()).toMatch(/file=station.csv.*hide=downloads,teach/);
});

test("a teacher sees the student's page, and keeps the link and the code whatever is hidden", async ({
  page,
  baseURL,
}) => {
  await open(page);
  await page.getByRole("button", { name: "Teach with this link" }).click();
  await type(page, "Title", "Week 3 & kt");
  // Key by key, since a space at the end must survive until the next word.
  await page.getByRole("textbox", { name: "Note" }).pressSequentially("Which model wins?");
  for (const name of ["Data", "Tabs", "Header", "The teacher's button"])
    await page.getByRole("checkbox", { name, exact: true }).check();
  await unfold(page, "Hide single settings");
  await page.getByRole("checkbox", { name: "Protocol" }).check();
  await expect(page.locator(".masthead")).toBeHidden();
  expect(await copied(page, "Copy link")).toContain("hide=data,tabs,header,teach,protocol");
  const code = await copied(page, "Copy code for embedding");

  await page.route(`${baseURL}course`, (route) => route.fulfill({ contentType: "text/html", body: code }));
  await page.goto("./course");
  const frame = page.frameLocator("iframe");
  await expect(frame.locator(".words")).toContainText(/Week 3 & kt.*Which model wins\?/);
  await expect(frame.locator(".chart-svg").first()).toBeVisible();
  await expect(frame.getByRole("checkbox", { name: "ridge" })).toBeVisible();
  for (const name of ["Choose files", "Which is best?", "Improved", "Teach"])
    await expect(frame.getByRole("button", { name })).toBeHidden();
});

test("Reset and Train leave hidden settings alone, and a link that asks for files can be given them", async ({
  page,
}) => {
  await open(page, "v=1&linke=4&test-year=2015&hide=test-year");
  await page.getByRole("button", { name: "Reset all settings" }).click();
  await expect(page).toHaveURL(/#v=1&test-year=2015&hide=test-year$/);
  await open(page, "v=1&hide=settings");
  await expect(page.locator(".headline")).toBeVisible();
  await expect(page.getByRole("button", { name: "Train" })).toHaveCount(0);

  await page.goto("./#v=1&file=station.csv~0123456789ab&hide=data,settings");
  const chooser = page.waitForEvent("filechooser");
  await page.getByRole("button", { name: "Choose files" }).click();
  await (await chooser).setFiles(station());
  await expect(page.locator(".headline")).toContainText("In 2016");
});

test("a link with a lesson's key alone opens that lesson", async ({ page }) => {
  await page.goto("./#v=1&lesson=persistence");
  await expect(page.getByRole("region", { name: "Lesson" })).toContainText("Lesson 2 of 9");
});
