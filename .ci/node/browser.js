// Opens pages in the headless Chromium that is on PATH, or at $CHROMIUM.
/** @import {BrowserContext, Page} from "playwright-core" */
import { execSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";

/** Only a failing test waits this long, so it allows for a machine that is very busy. */
const PATIENCE_MILLIS = 90_000;

export const WIDE = 1280;
export const PHONE = 390;

/**
 * Starts the browser with one window, in which each page is a tab. A window for each would cost a second more.
 * @type {(deviceScaleFactor?: number) => Promise<BrowserContext>}
 */
export const launch = (deviceScaleFactor = 1) =>
  chromium.launchPersistentContext("", {
    executablePath: process.env.CHROMIUM ?? execSync("command -v chromium", { encoding: "utf8" }).trim(),
    args: ["--disable-gpu", "--disable-quic"],
    viewport: { width: WIDE, height: 900 },
    deviceScaleFactor,
  });

/**
 * Opens a page. Its faults gather as they occur: errors, warnings, and requests to other sites.
 * @type {(browser: BrowserContext, url: string) => Promise<{page: Page, faults: string[]}>}
 */
export async function open(browser, url) {
  const page = await browser.newPage();
  /** @type {string[]} */
  const faults = [];
  page.setDefaultTimeout(PATIENCE_MILLIS);
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => ["error", "warning"].includes(message.type()) && faults.push(message.text()));
  page.on("request", (request) => {
    if (new URL(request.url()).origin !== new URL(url).origin) faults.push(`it asked for ${request.url()}`);
  });
  await page.goto(url);
  return { page, faults };
}

/** Repeats a check until it throws nothing. @type {<T>(check: () => Promise<T>) => Promise<T>} */
export async function eventually(check) {
  const deadline = Date.now() + PATIENCE_MILLIS;
  for (;;) {
    try {
      return await check();
    } catch (failure) {
      if (Date.now() > deadline) throw failure;
      await sleep(100);
    }
  }
}

/**
 * The text that a reader sees in the first element of a selector, on one line.
 * @type {(page: Page, selector: string) => Promise<string>}
 */
export const textOf = async (page, selector) =>
  (await page.locator(selector).first().innerText()).replace(/\s+/g, " ").trim();

/**
 * The pieces of text that cannot be read without scrolling sideways or zooming: those that leave the window, their
 * table cell or a box that clips them, and those in tiny type.
 * @type {(page: Page) => Promise<string[]>}
 */
export const unreadable = (page) =>
  page.evaluate(() => {
    const SMALLEST_LINE = 10;
    const found = document.documentElement.scrollWidth > innerWidth ? ["the page scrolls sideways"] : [];
    const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      const { parentElement, textContent } = texts.currentNode;
      if (!textContent?.trim() || !parentElement?.checkVisibility() || parentElement.matches("option, title")) continue;
      const range = document.createRange();
      range.selectNodeContents(texts.currentNode);
      const box = range.getBoundingClientRect();
      const frames = [document.documentElement.getBoundingClientRect()];
      for (let outer = /** @type {?Element} */ (parentElement); outer; outer = outer.parentElement) {
        if (outer.matches("td, th") || getComputedStyle(outer).overflowX !== "visible") {
          frames.push(outer.getBoundingClientRect());
        }
      }
      const cut = frames.some(({ left, right }) => box.left < left - 1 || box.right > right + 1);
      if (cut || box.height < SMALLEST_LINE) found.push(textContent);
    }
    return found;
  });

/** With $SCREENSHOTS, leaves a picture in that directory. @type {(page: Page, name: string) => Promise<void>} */
export async function picture(page, name) {
  if (!process.env.SCREENSHOTS) return;
  await page.bringToFront();
  await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png`, fullPage: true });
}
