// Uses the live page in Chromium as an operator would, on one tailcut that has a pool for each state of a site.
/** @import {Page} from "playwright-core" */
import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { eventually, launch, open, PHONE, picture, textOf, unreadable, WIDE } from "./browser.js";
import { send, startBackend, startBackends, startTailcut, startTraffic } from "./site.js";

const LONG_KIND = `GET /reports/${"QuarterlyRevenueByRegion".repeat(8)}?view=a+b&x={id}`;
const MARKUP = "<img src=x><i>";

let served = 0;
/** One answer in 25 is slow, whichever backend gives it, so copies pay. @type {import("node:http").RequestListener} */
const straggling = (_, response) => void setTimeout(() => response.end("ok"), ++served % 25 ? 4 + (served % 3) : 150);

const [shop, steady, quiet, doomed, many, erring, hung] = await Promise.all([
  startBackends(6, straggling),
  startBackends(3, straggling),
  startBackends(2),
  startBackends(3),
  startBackends(60),
  startBackend(),
  startBackend(() => {}),
]);
const urls = (/** @type {{url: string}[]} */ backends) => backends.map(({ url }) => url);
const roles = [{ weight: 3, name: "big" }, {}, {}, {}, { drain: true }, { backup: true }];
const pools = {
  shop: {
    backends: shop.map(({ url }, i) => ({ url, ...roles[i] })),
    slots: 8,
    "backend-max-requests": 50,
    "refit-every": "2s",
  },
  steady: { backends: urls(steady), policy: "hedge", replicas: 2, delay: "30ms" },
  quiet: { backends: urls(quiet) },
  doomed: { backends: urls(doomed) },
  many: { backends: urls(many), placement: "round-robin", policy: "none" },
  erring: { backends: [erring.url] },
  hung: { backends: [hung.url], timeout: "10m" },
  odd: { backends: [`unix:/absent/${MARKUP}`] },
};
const routes = [
  { path: "/shop/items", pool: "shop", kind: "items" },
  { path: "/shop/orders", pool: "shop", kind: "orders" },
  { path: "/steady/unvisited", pool: "steady", kind: "unvisited" },
  { path: "/shop/reports", pool: "shop", kind: LONG_KIND },
  ...Object.keys(pools)
    .map((pool) => ({ path: `/${pool}`, pool, kind: `${pool} pages` }))
    .slice(1),
];
const [browser, { proxy, admin, stop }] = await Promise.all([launch(), startTailcut({ pools, routes })]);
after(async () => {
  await Promise.all([browser.close(), stop()]);
  [...shop, ...steady, ...quiet, ...doomed, ...many, erring, hung].forEach((backend) => backend.stop());
});

/**
 * A test of the page at a query, which must also raise no error.
 * @type {(name: string, query: string, steps: (page: Page, faults: string[]) => Promise<void>) => void}
 */
const visit = (name, query, steps) =>
  void test(name, async () => {
    const { page, faults } = await open(browser, `${admin}/?${query}`);
    await steps(page, faults);
    assert.deepEqual(faults, []);
    await page.close();
  });

/**
 * Waits until an element's text matches, and gives the match.
 * @type {(page: Page, selector: string, pattern: RegExp) => Promise<RegExpExecArray>}
 */
const sees = (page, selector, pattern) =>
  eventually(async () => {
    const text = await textOf(page, selector);
    return pattern.exec(text) ?? assert.fail(`${selector} says "${text}", and not ${pattern}`);
  });

/** Waits until the page has drawn data that it asked for after this call. @type {(page: Page) => Promise<void>} */
async function refresh(page) {
  await page.waitForRequest(/live\.json/);
  await page.waitForRequest(/live\.json/);
}

/** @type {(pool: string) => Promise<any>} */
async function statusOf(pool) {
  const status = await (await fetch(`${admin}/status`)).json();
  return status.pools.find((/** @type {{name: string}} */ { name }) => name === pool);
}

/**
 * Scrapes once, and gives a reader of a pool's metrics by name and first labels.
 * @type {(pool: string) => Promise<(name: string, firstLabels?: string) => number>}
 */
async function metricsOf(pool) {
  const metrics = await (await fetch(`${admin}/metrics`)).text();
  return (name, firstLabels = "") =>
    Number(new RegExp(`^${name}\\{${firstLabels}.*pool="${pool}".*} (.*)`, "m").exec(metrics)?.[1]);
}

const FIRST = "main section";
const kindRow = (/** @type {string} */ name) => `#kinds tr:has(button:text-is("${name}"))`;
const cell = (/** @type {string} */ row, /** @type {string} */ title) => `${row} td[data-title="${title}"]`;
const TIME = String.raw`[\d.]+ m?s`;

/**
 * Runs in the page: whether a chart has pixels in the colour of each of its lines.
 * @type {(canvas: HTMLCanvasElement) => boolean}
 */
function hasEveryLine(canvas) {
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const copy = /** @type {OffscreenCanvasRenderingContext2D} */ (
    new OffscreenCanvas(canvas.width, canvas.height).getContext("2d")
  );
  copy.drawImage(context.canvas, 0, 0);
  const pixels = new DataView(copy.getImageData(0, 0, canvas.width, canvas.height).data.buffer);
  const colours = new Set();
  for (let i = 0; i < pixels.byteLength; i += 4) colours.add(pixels.getUint32(i) >>> 8);
  const style = getComputedStyle(document.body);
  return ["actual", "predicted", "unreplicated"].every((name) =>
    colours.has(parseInt(style.getPropertyValue(`--${name}`).trim().slice(1), 16)),
  );
}

// No request fails here. A failure in any pool adds a notice to every pool's page, which would move what is clicked.
describe("while all requests succeed", { concurrency: 4 }, () => {
  const shopping = [
    startTraffic(`${proxy}/shop/items`, 100),
    startTraffic(`${proxy}/shop/orders`, 10, "POST"),
    startTraffic(`${proxy}/shop/reports`, 10),
  ];
  after(() => Promise.all(shopping.map((traffic) => traffic.stop())));

  visit("when traffic stops it says so, and since when, and shows no old figure", "pool=quiet", async (page) => {
    const traffic = startTraffic(`${proxy}/quiet`, 50);
    await sees(page, "#answer", /^p99 is .* last \d{2,} requests/);
    assert.doesNotMatch(await textOf(page, "#kinds"), /\d ms/, "the only kind repeats the pool's latency");
    await traffic.stop();
    const earliest = Date.now() / 1e3;
    await send(`${proxy}/quiet`);

    const [, clock] = await sees(page, "#answer", /^No traffic since ([\d:]+), \d+ s ago\./);
    const {
      traffic: { idle_since },
      summary,
    } = await statusOf("quiet");
    assert.ok(idle_since > earliest - 0.1 && idle_since < Date.now() / 1e3 - 4, `idle since ${idle_since}`);
    const near = [-0.1, 0.1].map((shift) => new Date((idle_since + shift) * 1e3).toLocaleTimeString("en-GB"));
    assert.ok(near.includes(String(clock)), `${clock} is not ${near}`);
    assert.equal(summary, null);
    assert.doesNotMatch(await textOf(page, "main"), /\d ms/);
    await picture(page, "idle");

    const resumed = startTraffic(`${proxy}/quiet`, 5);
    await sees(page, "#answer", /^p99 is/);
    await resumed.stop();
  });

  visit("one sentence has the gain and the cost, as in /status and the metrics", "pool=steady", async (page) => {
    const plain =
      /^p99 is ([\d.]+) ms now, and would be ([\d.]+) (m?)s without copies, which (add|save) <?([\d.]+)% (to|of) the backends' work\.$/;
    await eventually(async () => {
      for (let i = 0; i < 20; i++) await Promise.all(Array.from({ length: 10 }, () => send(`${proxy}/steady`)));
      assert.ok((await statusOf("steady")).measured_gain, "too few requests so far");
    });

    // One request at a time keeps the pool from going idle, and seldom moves a figure that the page has rounded.
    await eventually(async () => {
      await send(`${proxy}/steady`);
      const [headline, inRow, { summary, measured_gain }, metric] = await Promise.all([
        textOf(page, ".headline"),
        textOf(page, cell(kindRow("steady pages"), "Extra work")),
        statusOf("steady"),
        metricsOf("steady"),
      ]);
      const [, now, without, milli, verb, extra] = plain.exec(headline) ?? assert.fail(headline);

      const digits = (/** @type {number} */ value) => Number(value.toPrecision(3));
      assert.equal(Number(now), digits(summary.latency * 1e3));
      assert.equal(Number(without), digits(summary.unreplicated * (milli ? 1e3 : 1)));
      assert.ok(Math.abs((verb === "add" ? 1 : -1) * Number(extra) - 100 * summary.extra_work) <= 0.5, headline);
      assert.equal(inRow.replace(/[^\d.]/g, ""), extra);
      assert.equal(summary.extra_work, measured_gain.extra_work);
      assert.equal(metric("tailcut_current_latency_seconds"), summary.latency);
      assert.equal(metric("tailcut_current_unreplicated_latency_seconds"), summary.unreplicated);
      assert.equal(metric("tailcut_current_extra_work_ratio"), summary.extra_work);
    });
  });

  visit("requests that get no response are not taken for no traffic", "pool=hung", async (page) => {
    void send(`${proxy}/hung`, "POST");

    await sees(
      page,
      "main",
      /^Requests are waiting None has had a response since [\d:]+, .* Open at the backends: 1\./,
    );
    assert.doesNotMatch(await textOf(page, "main"), /No traffic/);
  });

  visit("a click, the focus and a selection each survive refreshes", "pool=shop", async (page) => {
    await sees(page, "#forecast", /Predicted p99 is/);
    const button = page.getByRole("button", { name: "orders" });
    await button.hover();
    await page.mouse.down();
    const pressed = await button.elementHandle();
    await refresh(page);
    await button.hover();
    await page.mouse.up();
    await page.locator('button[aria-expanded="true"]:text-is("orders")').waitFor();

    // The figure changes with every refresh, and the selection runs from within it to the next cell.
    const requests = page.locator(cell(kindRow("items"), "Requests"));
    const before = await requests.evaluate((td) => {
      const figure = /** @type {Text} */ ([...td.childNodes].find((node) => node instanceof Text));
      getSelection()?.setBaseAndExtent(figure, 0, figure, 2);
      return td.textContent;
    });
    await eventually(async () => assert.notEqual(await requests.textContent(), before));

    assert.ok(await pressed?.evaluate((element) => element === document.activeElement), "the focus has moved");
    const [selected, figure] = await requests.evaluate((td) => [String(getSelection()), td.textContent]);
    assert.equal(selected, figure?.slice(0, 2));
  });

  visit("the chosen pool and kind come back from the URL", "pool=quiet", async (page) => {
    const opened = "#kinds tr.chosen button";
    await page.getByLabel("Pool").selectOption("shop");
    await page.getByRole("button", { name: LONG_KIND }).click();
    await page.locator(opened).waitFor();

    await page.reload();
    assert.equal(await textOf(page, opened), LONG_KIND);
    assert.equal(await page.getByLabel("Pool").inputValue(), "shop");
    assert.deepEqual([...new URL(page.url()).searchParams.values()], ["shop", LONG_KIND]);

    await page.goBack();
    await page.locator(opened).waitFor({ state: "detached" });
  });

  visit("a kind says why its requests got no copy, and how often copies win", "pool=shop&kind=orders", async (page) => {
    await sees(page, ".opened", /No request was copied .* Its method, route, body or credential rules copies out \d+/);

    await page.getByRole("button", { name: "items" }).click();
    await sees(page, ".opened", /[1-9][\d,]* of [\d,]+ requests got a copy, and the copy answered first for [1-9]/);
    await sees(page, ".opened", /Answered before a copy was due [1-9]/);
    await sees(page, cell(kindRow("items"), "Copy won"), /^[1-9][\d.]*%$/);
  });

  visit("backends show their weights, roles and limits", "pool=shop", async (page) => {
    const big = '#backends tr:has(b:text-is("big"))';
    await sees(page, cell(big, "Weight"), /^3$/);
    await sees(page, cell(big, "Limit"), /^8$/);
    await sees(page, cell(big, "Open"), /^\d+ of 50$/);
    await sees(page, "#backends tbody", /^b5 \S+ draining .* b6 \S+ backup /);
  });

  visit("the actual and the predicted figure have one value each, and a score", "pool=shop", async (page) => {
    await sees(page, "#forecast", new RegExp(String.raw`Predicted p99 is ${TIME} \(90% band: ${TIME} to ${TIME}\)\.`));
    await sees(page, "#forecast", /% of about the last [\d,]+ requests took longer than the p99 forecast .* 1% should/);
    await sees(page, cell(kindRow("items"), "Predicted"), new RegExp(`^${TIME} ${TIME} to ${TIME}$`));
    await sees(page, cell(kindRow("items"), "Over forecast"), /%/);
    await sees(page, cell(kindRow("items"), "p99 now"), new RegExp(`^${TIME} last [\\d,]+$`));
    await sees(page, "#answer", /Measured on the last [\d,]+ requests/);

    const ofPool = await eventually(async () => {
      const text = `${await textOf(page, "#answer")} ${await textOf(page, "#forecast")} ${await textOf(page, "#model")}`;
      return /Predicted p99/.test(text) ? text : assert.fail(text);
    });
    assert.equal(ofPool.match(/predicted p99 is|predicted \d/gi)?.length, 1, ofPool);
    assert.equal(ofPool.match(/(?<!predicted )p99 is|actual (p99 )?\d/gi)?.length, 1, ofPool);
  });

  test("the score's counters in the metrics are those of /status, for the pool and for a kind", async () => {
    /** @type {() => Promise<{requests: number, exceeded: number}[]>} */
    const scores = async () => {
      const pool = await statusOf("shop");
      const both = [pool, pool.kinds.find((/** @type {{name: string}} */ { name }) => name === "items")];
      return both.map((subject) =>
        subject.forecast_score?.exceeded ? subject.forecast_score : assert.fail("none yet"),
      );
    };

    const [before, metric, later] = [await eventually(scores), await metricsOf("shop"), await scores()];

    for (const [i, [prefix, labels]] of [
      ["tailcut", ""],
      ["tailcut_kind", 'kind="items",'],
    ].entries()) {
      for (const field of /** @type {const} */ (["requests", "exceeded"])) {
        const total = metric(`${prefix}_forecast_${field}_total`, labels);
        assert.ok(
          total >= Number(before[i]?.[field]) && total <= Number(later[i]?.[field]),
          `${prefix} ${field}: ${total}`,
        );
      }
      assert.equal(metric(`${prefix}_forecast_expected_ratio`, labels), 0.01);
    }
  });

  test("what a chart shows for a past moment never changes", async () => {
    /**
     * The samples of the pool and of a kind, without those of the present.
     * @type {() => Promise<{predicted: ?number}[][]>}
     */
    const histories = async () => {
      const { charts, kinds } = await (await fetch(`${admin}/live.json?pool=shop&kind=items`)).json();
      const ofKind = kinds.find((/** @type {{charts: unknown}} */ kind) => kind.charts).charts;
      return [charts, ofKind].map(({ history }) => history.slice(0, -1));
    };
    const earlier = await eventually(async () => {
      const both = await histories();
      return both.every((history) => history.some(({ predicted }) => predicted)) ? both : assert.fail("no forecast");
    });
    const later = await eventually(async () => {
      const both = await histories();
      const [now, then] = [both, earlier].map(([ofPool]) => ofPool?.at(-1)?.predicted);
      return now !== then ? both : assert.fail("no new forecast");
    });

    later.forEach((history, i) => assert.deepEqual(history.slice(0, earlier[i]?.length), earlier[i]));
  });

  visit("all can be read, light and dark, wide and on a phone", "pool=shop&kind=items", async (page) => {
    await sees(page, "#answer", /without copies/);
    assert.equal(await page.locator("#model .rows").isVisible(), false);
    await picture(page, "healthy");
    await page.getByText("The model's details").click();
    await page.locator("#model tr.chosen").waitFor();
    await page.getByRole("button", { name: LONG_KIND }).waitFor();

    const backgrounds = new Set();
    for (const colorScheme of /** @type {const} */ (["light", "dark"])) {
      for (const width of [WIDE, PHONE]) {
        await page.emulateMedia({ colorScheme });
        await page.setViewportSize({ width, height: 900 });
        for (const chart of ["#forecast", ".opened", "#model"]) {
          const canvas = page.locator(`${chart} canvas`);
          await eventually(async () => assert.ok(await canvas.evaluate(hasEveryLine), `${chart} lacks a line`));
        }
        await eventually(async () => assert.deepEqual(await unreadable(page), []));
        backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
        await picture(page, `${colorScheme}-${width}`);
      }
    }
    assert.equal(backgrounds.size, 2);
  });
});

describe("in trouble", { concurrency: 4 }, () => {
  visit("when every backend stops, the first thing is how many requests fail", "pool=doomed", async (page) => {
    const traffic = startTraffic(`${proxy}/doomed`, 50);
    await sees(page, "#answer", /^p99 is/);
    doomed.forEach((backend) => backend.stop());

    await sees(page, FIRST, /^Requests are failing [1-9]\d* of \d+ requests failed in the last /);
    await sees(page, "#trouble", /^3 of 3 backends are in trouble b1 \S+ is down: it refuses connections/);
    assert.match(await page.title(), /^Requests are failing/);
    await picture(page, "failing");
    await page.setViewportSize({ width: PHONE, height: 900 });
    await eventually(async () => assert.deepEqual(await unreadable(page), []));
    await picture(page, "failing-phone");

    await page.getByLabel("Pool").selectOption("shop");
    await sees(page, "#other-pools", /doomed: [\d,]+ requests/);
    await page.goBack();

    const got502 = (await traffic.stop()).filter((status) => status === 502).length;
    await sees(page, FIRST, new RegExp(` ${got502.toLocaleString("en")} got tailcut's 502`));
  });

  visit("a backend's own errors count as failures, and are told apart", "pool=erring", async (page) => {
    erring.answer = (request, response) => response.writeHead(request.url?.endsWith("bad") ? 500 : 404).end();
    for (const path of ["bad", "bad", "absent", "bad"]) await send(`${proxy}/erring/${path}`, "POST");

    await sees(page, FIRST, /3 of 4 requests failed .* 3 got a backend's own 5xx or 429$/);
    assert.deepEqual((await statusOf("erring")).traffic.failures, { backend_error: 3 });
  });

  visit("one stopped backend of 60 comes first", "pool=many", async (page) => {
    const traffic = startTraffic(`${proxy}/many`, 100);
    many[56]?.stop();

    await sees(page, "#trouble", /^1 of 60 backends is in trouble b57 /);
    await sees(page, "#backends tbody tr", /^b57 \S+ is down: it refuses connections/);
    await picture(page, "sixty");
    await page.getByRole("button", { name: "Show all 60 backends" }).click();
    assert.equal(await page.locator("#backends tbody tr").count(), 60);
    await traffic.stop();
  });

  visit("users' text stays text", `${new URLSearchParams({ pool: "odd", kind: MARKUP })}`, async (page) => {
    await send(`${proxy}/odd`);

    for (const part of ["#trouble", "#backends", "#kinds"]) await sees(page, part, new RegExp(MARKUP));
    assert.equal(await page.locator("main img, main i").count(), 0);

    await page.goto(`${admin}/?${new URLSearchParams({ pool: MARKUP })}`);
    await sees(page, "#no-pool", new RegExp(`no pool named “${MARKUP}” This is shop`));
    assert.equal(await page.locator("main img, main i").count(), 0);
  });
});

describe("without the proxy", () => {
  visit("it says that it has lost tailcut, and since when", "pool=shop", async (page, faults) => {
    await sees(page, "#link", /^live$/);
    await stop();

    await sees(page, FIRST, /^tailcut is not answering .* since [\d:]+, .* All that follows is from then\.$/);
    await picture(page, "lost");
    await page.close();
    // The browser itself reports each request that fails.
    faults.splice(0, Infinity, ...faults.filter((fault) => !fault.includes("net::ERR_")));
  });
});
