// Has the launcher at $TAILCUT write a report on a log with markup in it, and opens that in headless Chromium.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";

const MARKUP = "</td><img src=x onerror=alert(1)>";
const directory = mkdtempSync(join(tmpdir(), "report"));
const browser = await puppeteer.launch({ executablePath: "/usr/bin/chromium", args: ["--no-sandbox"] });
after(async () => {
  await browser.close();
  rmSync(directory, { recursive: true });
});

test("the report stands alone, fits a phone, and shows the log's text as text", async () => {
  const log = join(directory, "<b>log.csv");
  const report = join(directory, "report.html");
  const rows = Array.from({ length: 500 }, (_, i) => `${1773478800000 + 50 * i},${MARKUP},${i % 25 ? 20 : 400}\n`);
  writeFileSync(log, `timestamp,label,duration_ms\n${rows.join("")}`);
  execFileSync(String(process.env.TAILCUT), ["plan", log, "--report", report]);

  const page = await browser.newPage();
  /** @type {string[]} */
  const seen = [];
  page.on("request", (request) => seen.push(request.url()));
  page.on("console", (message) => seen.push(message.text()));
  await page.setViewport({ width: 390, height: 800 });
  await page.goto(pathToFileURL(report).href);
  const texts = (/** @type {string} */ selector) => page.$$eval(selector, (all) => all.map((one) => one.textContent));

  assert.deepEqual(seen, [pathToFileURL(report).href]);
  assert.deepEqual(await texts("h1"), ["tailcut plan: <b>log.csv"]);
  assert.match(String(await texts(".conclusion")), /^Yes, tailcut should help/);
  assert.ok((await texts("td")).includes(MARKUP));
  assert.deepEqual(await texts("img, script"), []);
  assert.equal((await texts("svg polyline")).length, 2);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= window.innerWidth));
});
