import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { ffmpeg, folder, startBrowser, startJob } from "./rig.js";

let browser;

before(async () => {
  browser = await startBrowser();
  ffmpeg("-f lavfi -i sine=d=900:r=8000 -ac 2 tone.wav");
  writeFileSync(join(folder, "alsa.conf"), "pcm.nowhere { type null }\n");
});
after(() => browser.close());

/** Opens a job's page. The test fails if its script does, or if it asks anybody else for anything. */
async function open(t, job, options = {}) {
  const page = await browser.newPage(options);
  page.setDefaultTimeout(60_000);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url().startsWith(job.url) || faults.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(job.url);
  await page.getByText("Running", { exact: true }).waitFor();
  return page;
}

const field = (page, name) => page.getByLabel(name, { exact: true });

async function untilValue(page, locator, want) {
  const element = await locator.elementHandle();
  await page.waitForFunction(([input, value]) => input.value === value, [element, want]);
}

async function type(locator, text) {
  await locator.fill(text);
  await locator.press("Enter");
}

test("two pages agree, and come back with the job", async (t) => {
  let job = await startJob("play tone.wav --layout=5.1");
  t.after(() => job.stop());
  const [one, other] = [await open(t, job), await open(t, job, { colorScheme: "dark", viewport: { width: 360, height: 700 } })];

  await one.getByRole("img", { name: /^centre: -2\d dB/ }).waitFor();
  assert.equal(await one.locator(".speaker").count(), 6);
  assert.ok(await other.evaluate(() => document.documentElement.scrollWidth <= innerWidth), "it fits a phone");
  const background = (page) => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  assert.notEqual(await background(one), await background(other));

  await one.getByRole("button", { name: "night" }).press("Enter");
  await untilValue(other, field(other, "night-mode"), "0.7");
  await other.getByLabel("night-mode slider").press("Home");
  await untilValue(one, field(one, "night-mode"), "0");
  await type(field(one, "night-mode"), "7");
  await one.getByRole("alert").filter({ hasText: "0 to 1" }).waitFor();

  await one.getByRole("button", { name: "Bypass" }).click();
  await other.getByRole("button", { name: "Bypass", pressed: true }).waitFor();
  await one.getByRole("img", { name: /^centre: -120 dB/ }).waitFor();

  await type(field(one, "Name of a new preset"), "<b>den</b>");
  await one.getByText('"<b>den</b>" is no name').waitFor();
  await type(field(one, "Name of a new preset"), "den");
  await other.getByRole("button", { name: "den" }).waitFor();

  await job.stop();
  await one.getByText("The job has gone").waitFor();
  assert.ok(await field(one, "night-mode").isDisabled());
  job = await startJob("play tone.wav --preset=den", job.port);
  await one.getByText("Running", { exact: true }).waitFor();
  await one.getByRole("button", { name: "Bypass", pressed: false }).waitFor();
  await untilValue(one, field(one, "dialogue-gain"), "3");
});

test("an array's sources are moved by pointer and by keyboard", async (t) => {
  const job = await startJob("render tone.wav --device=nowhere --speakers=8 --separation=false --positions=2,1;2,-1");
  t.after(job.stop);
  const [page, other] = [await open(t, job), await open(t, job)];
  await page.getByLabel("Source 1, 2.0 m to the front and 1.0 m to the left").press("ArrowLeft");
  await other.getByLabel("Source 1, 2.0 m to the front and 1.1 m to the left").waitFor();

  const plan = await page.locator("#plan").boundingBox();
  await page.getByLabel(/^Source 2,/).hover();
  await page.mouse.down();
  await page.mouse.move(plan.x + plan.width * 0.25, plan.y + plan.height * 0.75, { steps: 5 });
  await page.mouse.up();
  await other.getByLabel(/^Source 2, -1\.\d m to the front and 1\.\d m to the left/).waitFor();
});

test("a broadcast lists its tracks", async (t) => {
  const job = await startJob("broadcast - out.ts");
  t.after(job.stop);
  job.input.write(ffmpeg("-f lavfi -i anoisesrc=d=12 -ac 2 -c:a mp2 -streamid 0:257 -f mpegts -"));
  const page = await open(t, job);
  await page.getByRole("row", { name: /^257 \(0x101\) \S+ recoding -\d+/ }).waitFor();
  assert.ok(await page.getByRole("region", { name: "widencancel" }).isVisible());
});
