// Runs every query of every dashboard on the Prometheus at $PROMETHEUS, which is scraping the demo.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

const DIRECTORY = "../../grafana/dashboards/";
const VARIABLES = { $instance: ".+", $pool: "default", $kind: ".+", $__rate_interval: "10s" };
const deadline = Date.now() + 120_000;

/** Over the last minutes, as a panel asks. It waits for a number, since the demo may still be young. @type {(expr: string) => Promise<void>} */
async function expectNumbers(expr) {
  const query = Object.entries(VARIABLES).reduce((text, [name, value]) => text.replaceAll(name, value), expr);
  for (;;) {
    const now = Date.now() / 1e3;
    const body = new URLSearchParams({ query, start: `${now - 300}`, end: `${now}`, step: "1" });
    const answer = await (await fetch(`${process.env.PROMETHEUS}/api/v1/query_range`, { method: "POST", body })).json();
    assert.equal(answer.status, "success", `${query}: ${answer.error}`);
    /** @type {{values: [number, string][]}[]} */
    const series = answer.data.result;
    if (series.some(({ values }) => values.some(([, value]) => Number.isFinite(Number(value))))) return;
    assert.ok(Date.now() < deadline, `${query} gives no number`);
    await sleep(1000);
  }
}

for (const name of readdirSync(DIRECTORY)) {
  const dashboard = JSON.parse(readFileSync(DIRECTORY + name, "utf8"));
  for (const panel of dashboard.panels.filter((/** @type {{type: string}} */ one) => one.type !== "row")) {
    test(`${name}: ${panel.title}`, async () => {
      assert.ok(panel.targets.length > 0);
      for (const target of panel.targets) await expectNumbers(target.expr);
    });
  }
  test(`${name}: annotations and variables`, async () => {
    for (const annotation of dashboard.annotations.list) await expectNumbers(annotation.target.expr);
    for (const variable of dashboard.templating.list.slice(1)) {
      const [, selector, label] = /^label_values\((.*), (\w+)\)$/.exec(variable.query) ?? [];
      await expectNumbers(`count by (${label}) (${selector})`);
    }
  });
}
