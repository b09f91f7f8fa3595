// Opens the live page of the demo at $ADMIN in headless Chromium. With $SCREENSHOTS, it leaves pictures in that directory.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import puppeteer from "puppeteer-core";

const ADMIN = `${process.env.ADMIN}/`;
const browser = await puppeteer.launch({ executablePath: "/usr/bin/chromium", args: ["--no-sandbox"] });
after(() => browser.close());

/**
 * The page, and whatever went wrong in it. If `answer` is given, it stands in for the server's data.
 * @type {(scheme: string, width: number, answer?: (request: import("puppeteer-core").HTTPRequest) => Promise<void>) => Promise<{page: import("puppeteer-core").Page, faults: string[]}>}
 */
async function open(scheme, width, answer) {
  const page = await browser.newPage();
  /** @type {string[]} */
  const faults = [];
  page.setDefaultTimeout(120_000);
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  await page.setRequestInterception(true);
  page.on("request", (request) => {
    if (!request.url().startsWith(ADMIN)) {
      faults.push(`it asked for ${request.url()}`);
      return request.abort();
    }
    return answer && request.url().includes("live.json") ? answer(request) : request.continue();
  });
  await page.setViewport({ width, height: 900, deviceScaleFactor: 1.5 });
  await page.emulateMediaFeatures([{ name: "prefers-color-scheme", value: scheme }]);
  await page.goto(ADMIN);
  return { page, faults };
}

/** Runs in the page: whether each chart has pixels in the colour of each line. @type {() => boolean} */
function linesAreDrawn() {
  const canvases = [...document.querySelectorAll("canvas")];
  return (
    canvases.length === 2 &&
    canvases.every((canvas) => {
      const { data } = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d")).getImageData(
        0,
        0,
        canvas.width,
        canvas.height,
      );
      const colours = new Set();
      for (let i = 0; i < data.length; i += 4) colours.add(new DataView(data.buffer).getUint32(i) >>> 8);
      const style = getComputedStyle(document.body);
      return ["actual", "predicted", "unreplicated"].every((name) =>
        colours.has(parseInt(style.getPropertyValue(`--${name}`).trim().slice(1), 16)),
      );
    })
  );
}

for (const [scheme, width] of /** @type {[string, number][]} */ ([
  ["light", 1280],
  ["dark", 1280],
  ["light", 390],
])) {
  test(`it shows the demo, ${scheme} and ${width} wide`, async () => {
    const { page, faults } = await open(scheme, width);

    await page.waitForFunction(linesAreDrawn, { polling: 500 });
    await page.waitForSelector("#candidates .chosen");
    await page.waitForFunction(() => /\d%$/.test(document.querySelector("#gain")?.textContent ?? ""));
    await page.waitForFunction(() =>
      /^[1-9]/.test(document.querySelector("#backends td:nth-child(3)")?.textContent ?? ""),
    );

    assert.equal((await page.$$("#backends tr")).length, 12);
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), "it scrolls sideways");
    assert.deepEqual(faults, []);
    if (process.env.SCREENSHOTS) {
      await page.screenshot({ path: `${process.env.SCREENSHOTS}/${scheme}-${width}.png`, fullPage: true });
    }
    await page.close();
  });
}

test("without a model it says so, text stays text, and a lost server shows", async () => {
  const markup = "<img src=x><b>bold</b>";
  const backend = {
    name: "b1",
    url: markup,
    address: markup,
    trouble: "refusing",
    room: 1,
    speed: 1,
    busySeconds: 0,
    errors: 0,
  };
  const cold = {
    name: "a",
    pools: ["a", markup],
    objective: "p99",
    plan: "none",
    reason: markup,
    findings: [markup],
    load: null,
    rate: null,
    budget: 0.25,
    withoutBudget: null,
    queued: 0,
  };
  const unknown = { actual: null, predicted: null, unreplicated: null, firstSeconds: 0, extraSeconds: 0, tail: [] };
  const kinds = [{ ...unknown, name: markup, share: 1, plan: "none", reason: markup, objective: "p99" }];
  const body = JSON.stringify({ ...cold, kinds, history: [], tail: [], candidates: [], backends: [backend] });
  let reachable = true;
  const { page, faults } = await open("light", 1280, (request) =>
    reachable ? request.respond({ body }) : request.abort(),
  );

  await page.waitForSelector("#backends .down");
  assert.equal(await page.$eval("#reason", (reason) => reason.textContent), `${markup}.`);
  assert.equal(await page.$eval("#findings:not([hidden]) li", (item) => item.textContent), `${markup}.`);
  assert.equal(await page.$eval("#error", (error) => error.textContent), "no model yet");
  await page.evaluate(() => document.querySelector("button")?.click());
  assert.equal(await page.$eval("#tail-of", (title) => title.textContent), markup);
  assert.equal(await page.$("main img, main b"), null);
  assert.deepEqual(faults, []);

  reachable = false;
  await page.waitForSelector("body.lost");
});
