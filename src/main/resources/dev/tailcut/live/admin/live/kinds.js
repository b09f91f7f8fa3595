// The table of the kinds of request. The chosen one opens below its row.
/** @import {Kind, Pool} from "./data.js" */
/** @import {Column, View} from "./view.js" */
import { historyChart } from "./charts.js";
import { band, forecast, miss } from "./forecast.js";
import { change, count, counted, lastSpan, percent, percentOf, time, UNKNOWN } from "./format.js";
import { bar, cells, html, nothing, repeat, tableHead } from "./view.js";

/** Why a request got no copy, by its word in /status. @type {Record<string, string>} */
const NOT_COPIED = {
  "in-time": "Answered before a copy was due",
  "not-allowed": "Its method, route, body or credential rules copies out",
  unsafe: "A backend forbade copies, or copies disagreed",
  sticky: "Tied to one backend, by a cookie or a connection",
  "long-request": "Long by design, as a long poll or an export is",
  polled: "Asked for again as soon as it is answered",
  "too-few-answers": "Too few such requests had been seen",
  plan: "The configured plan sends one copy",
  "proxy-busy": "tailcut was short of processor time",
  "one-backend": "No other backend was up",
  "no-slot": "No other backend had room",
  budget: "The budget for extra work was spent",
  "few-wins": "Its copies have been losing, so few are sent",
  "all-slow": "The other backends were slow too",
  "all-failing": "Requests were failing on every backend",
};

const drawHistory = historyChart();

/** The kinds' names as they are listed. @type {string[]} */
let order = [];

/** The busiest first, as of when each appeared. Rows that moved would lose clicks. @type {(kinds: Kind[]) => Kind[]} */
function inSteadyOrder(kinds) {
  const names = kinds.map((kind) => kind.name);
  order = [...new Set([...order.filter((name) => names.includes(name)), ...names])];
  return [...kinds].sort((one, other) => order.indexOf(one.name) - order.indexOf(other.name));
}

/** A pool's only kind would repeat the pool's latencies, with a noise of its own. @type {(pool: Pool) => boolean} */
const showsLatencies = ({ kinds, objective }) => kinds.length > 1 || kinds[0]?.objective !== objective;

/** @type {(pool: Pool, chosen: ?string) => Column<Kind>[]} */
const columnsOf = (pool, chosen) => [
  {
    title: "Kind",
    width: showsLatencies(pool) ? "24%" : "64%",
    cell: ({ name, objective }) =>
      html`<button aria-expanded=${name === chosen}>${name}</button>
        ${objective === pool.objective ? nothing : html`<small>Its latencies are its ${objective}.</small>`}`,
  },
  { title: "Requests", cell: ({ traffic }) => count(traffic.requests) },
  ...(showsLatencies(pool) ? latencyColumns(pool.objective) : []),
  { title: "Copied", cell: ({ traffic }) => percentOf(traffic.copied, traffic.requests) },
  {
    title: "Copy won",
    hint: "The share of the copied requests that an extra copy answered first",
    cell: ({ traffic }) => percentOf(traffic.won_by_a_copy, traffic.copied),
  },
];

/** @type {(objective: string) => Column<Kind>[]} */
const latencyColumns = (objective) => [
  {
    title: `${objective} now`,
    hint: "Measured on the number of requests that is given below it",
    cell: ({ summary }) => noted(time(summary?.latency), summary && `last ${count(summary.requests)}`),
  },
  {
    title: "Without copies",
    width: "10.5%",
    cell: ({ summary }) =>
      noted(time(summary?.unreplicated), summary?.unreplicated && !summary.measured ? "by the model" : null),
  },
  { title: "Extra work", cell: extraWork },
  {
    title: "Predicted",
    hint: "With its 90% band",
    width: "14%",
    cell: (kind) => noted(time(kind.forecast.predicted), band(kind.forecast)),
  },
  {
    title: "Over forecast",
    hint: "The share of its recent requests that took longer than forecast. For p99 it should be 1%",
    width: "10%",
    cell: ({ score }) => (score ? noted(percent(score.share), miss(score)) : noted(UNKNOWN, null)),
  },
];

/**
 * A figure over its note. The note's line is always there, so rows keep their height.
 * @type {(figure: string, note: ?string) => View}
 */
const noted = (figure, note) => html`<span>${figure}</span><small>${note || "\u00a0"}</small>`;

/** @type {(kind: Kind) => View} */
function extraWork({ summary }) {
  const share = summary?.extra_work ?? null;
  return share === null
    ? noted(UNKNOWN, null)
    : noted(change(share), share > 0 && !summary?.measured ? "at most" : null);
}

/** @type {(pool: Pool, chosen: ?string, choose: (kind: ?string) => void) => View} */
export function kinds(pool, chosen, choose) {
  const columns = columnsOf(pool, chosen);
  const span = lastSpan(pool.traffic.seconds);
  /** @type {(kind: Kind, event: MouseEvent) => void} */
  const toggle = ({ name }, { target }) => {
    // A drag that selects text ends in a click too.
    if (target instanceof HTMLButtonElement || getSelection()?.isCollapsed) choose(name === chosen ? null : name);
  };
  /** @type {(kind: Kind) => View} */
  const rows = (kind) =>
    html`<tr class="kind ${kind.name === chosen ? "chosen" : ""}" @click=${toggle.bind(null, kind)}>
        ${cells(columns, kind)}
      </tr>
      ${
        kind.name === chosen
          ? html`<tr class="opened">
              <td colspan=${columns.length}>${opened(kind, span, showsLatencies(pool))}</td>
            </tr>`
          : nothing
      }`;
  const absent = chosen !== null && !pool.kinds.some((kind) => kind.name === chosen);
  return html`<section id="kinds">
    <h2>Kinds of request</h2>
    <p class="aside">
      Requests and copies are counted over ${span}. Choose a kind to see why its requests got no copy.
    </p>
    ${absent ? html`<p class="absent">This pool has no kind named “${chosen}” at present.</p>` : nothing}
    <table class="rows">
      ${tableHead(columns)}
      <tbody>
        ${repeat(inSteadyOrder(pool.kinds), (kind) => kind.name, rows)}
      </tbody>
    </table>
  </section>`;
}

/** @type {(kind: Kind, span: string, withForecast: boolean) => View} */
const opened = (kind, span, withForecast) =>
  html`<div class="halves">
    <div>
      <h3>Copies</h3>
      <p>${plan(kind)} ${wins(kind, span)}</p>
      ${whyNotCopied(kind)}
    </div>
    <div>
      ${
        withForecast
          ? html`<h3>Predicted against actual</h3>
              ${forecast(kind, drawHistory(kind.charts?.history ?? []))}`
          : nothing
      }
    </div>
  </div>`;

/** @type {(kind: Kind) => string} */
function plan({ replicas, delay }) {
  if (replicas === 1) return "Its plan is one backend for each request.";
  const backends = `up to ${replicas} backends`;
  return delay
    ? `Its plan is ${backends} for a request unanswered after ${time(delay)}.`
    : `Its plan is ${backends} for each request.`;
}

/** @type {(kind: Kind, span: string) => string} */
function wins({ traffic: { requests, copied, won_by_a_copy } }, span) {
  if (copied === 0) return `No request was copied in ${span}.`;
  const share = `${count(copied)} of ${counted(requests, "request")}`;
  return `In ${span}, ${share} got a copy, and the copy answered first for ${count(won_by_a_copy)} of those.`;
}

/** @type {(kind: Kind) => View} */
function whyNotCopied({ traffic }) {
  const reasons = Object.entries(traffic.not_copied).sort(([, one], [, other]) => other - one);
  if (reasons.length === 0) return nothing;
  const all = reasons.reduce((sum, [, number]) => sum + number, 0);
  return html`<h3>Why requests got no copy</h3>
    <ul class="reasons">
      ${reasons.map(
        ([word, number]) =>
          html`<li>
            <span title=${word}>${NOT_COPIED[word] ?? word}</span><b>${count(number)}</b>${bar(number / all)}
          </li>`,
      )}
    </ul>`;
}
