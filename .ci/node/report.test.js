// Has the launcher at $TAILCUT write a report on a log with markup in it, and opens that in headless Chromium.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { launch, open, PHONE, picture, unreadable, WIDE } from "./browser.js";

const MARKUP = "</td><img src=x onerror=alert(1)>";
const LONG_NAME = "QuarterlyRevenueByRegion".repeat(6);
const directory = mkdtempSync(join(tmpdir(), "report"));
const browser = await launch();
after(async () => {
  await browser.close();
  rmSync(directory, { recursive: true });
});

test("the report stands alone, fits a phone, and shows the log's text as text", async () => {
  const log = join(directory, "<b>log.csv");
  const report = join(directory, "report.html");
  const rows = Array.from(
    { length: 500 },
    (_, i) => `${1773478800000 + 50 * i},${i % 2 ? MARKUP : LONG_NAME},${i % 25 ? 20 : 400}\n`,
  );
  writeFileSync(log, `timestamp,label,duration_ms\n${rows.join("")}`);
  execFileSync(String(process.env.TAILCUT), ["plan", log, "--report", report]);

  const { page, faults } = await open(browser, pathToFileURL(report).href);
  const texts = (/** @type {string} */ selector) => page.locator(selector).allTextContents();

  assert.deepEqual(await texts("h1"), ["tailcut plan: <b>log.csv"]);
  assert.match(String(await texts(".conclusion")), /^Unclear: the file has labels in place of URLs/);
  assert.ok((await texts("td")).includes(MARKUP));
  assert.match(String(await texts("td")), /QuarterlyRevenueByRegionQuarterly/);
  assert.deepEqual(await texts("img, script, link, [src], [href]"), []);
  assert.equal((await texts("svg polyline")).length, 2);
  for (const width of [WIDE, PHONE]) {
    await page.setViewportSize({ width, height: 800 });
    assert.deepEqual(await unreadable(page), []);
    await picture(page, `report-${width}`);
  }
  assert.deepEqual(faults, []);
});
