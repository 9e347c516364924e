// Draws the README's picture of the page.

import { execFileSync } from "node:child_process";
import { ffmpeg, root, startBrowser, startJob } from "./rig.js";

const music = execFileSync("go", ["run", "./internal/testkit/scene", "-seconds=60"], { cwd: root, maxBuffer: 1e8 });
ffmpeg("-f f32le -ar 48000 -ac 2 -i - music.wav", music);
const browser = await startBrowser();
const job = await startJob("play music.wav --preset=music --layout=7.1");
const page = await browser.newPage({ viewport: { width: 1100, height: 730 } });
await page.goto(job.url);
await page.getByRole("img", { name: /^side left: -[1-4]\d dB/ }).waitFor();
await page.screenshot({ path: process.argv[2] });
await browser.close();
await job.stop();
