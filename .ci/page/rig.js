// What the page's tests and its picture share: the built command, and Chromium.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const folder = mkdtempSync(join(tmpdir(), "soundstage-page"));
const jobs = [];

process.on("exit", () => {
  jobs.forEach((job) => job.kill("SIGKILL"));
  rmSync(folder, { recursive: true });
});

export const ffmpeg = (line, input) => execFileSync("ffmpeg", ["-v", "error", ...line.split(" ")], { cwd: folder, input, maxBuffer: 1e8 });

/** Starts the command with its page on a port, or on a free one, and waits until that is served. */
export async function startJob(line, port = 0) {
  const env = { ...process.env, XDG_DATA_HOME: folder, AUDIO_SINK: "fakesink sync=true", ALSA_CONFIG_PATH: join(folder, "alsa.conf") };
  const job = spawn(join(root, "build/soundstage"), [...line.split(" "), `--http=${port}`], { cwd: folder, env });
  jobs.push(job);
  const url = await new Promise((resolve, reject) => {
    let log = "";
    job.stderr.on("data", (text) => {
      log += text;
      const announced = log.match(/the page is at (\S+)\n/);
      if (announced) {
        resolve(announced[1]);
      }
    });
    job.on("exit", () => reject(new Error(log)));
  });
  const stop = async () => {
    job.kill();
    await once(job, "exit");
  };
  return { url, port: new URL(url).port, input: job.stdin, stop };
}

export function startBrowser() {
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}
