// The page's headline: what tailcut gains and costs now, in one sentence.
/** @import {Pool, Summary} from "./data.js" */
/** @import {View} from "./view.js" */
import { count, counted, lastSpan, moment, percent, sentence, time } from "./format.js";
import { html, nothing } from "./view.js";

/** @type {(pool: Pool) => View} */
export const answer = (pool) =>
  html`<section id="answer">
    <p class="headline">${headline(pool)}</p>
    <p class="aside spread">${basis(pool) && html`<span>${basis(pool)}</span>`} <span>${tier(pool)}</span></p>
    ${pool.summary && (pool.hold || pool.dryRun) ? html`<p class="aside">${sentence(pool.reason)}</p>` : nothing}
  </section>`;

/** @type {(pool: Pool) => View} */
function headline({ traffic, now, summary, objective }) {
  if (traffic.idle_since !== null) return `No traffic since ${moment(traffic.idle_since, now)}.`;
  if (summary === null) return "There is no latency to show.";
  const name = objective === "mean" ? "The mean latency" : objective;
  return html`${name} is <b class="actual">${time(summary.latency)}</b> now, ${withoutCopies(summary)}.`;
}

/** @type {(summary: Summary) => View} */
function withoutCopies({ unreplicated, extra_work, measured }) {
  if (extra_work === null || (extra_work === 0 && !measured)) return "and no copies are being sent";
  const share = html`<b>${percent(Math.abs(extra_work))}</b>`;
  const cost =
    extra_work < 0
      ? html`save ${share} of the backends' work`
      : html`add ${measured ? "" : "at most "}${share} to the backends' work`;
  if (unreplicated === null) return html`with copies that ${cost}`;
  const source = measured ? "" : "by the model ";
  return html`and ${source}would be <b>${time(unreplicated)}</b> without copies, which ${cost}`;
}

/** @type {(pool: Pool) => string} */
function basis({ summary, traffic }) {
  if (summary === null) return traffic.idle_since === null ? "Errors, streams and long polls are not timed." : "";
  const errors = traffic.failed > 0 ? ", without those that got an error" : "";
  return `Measured on the last ${counted(summary.requests, "request")}${errors}.`;
}

/** @type {(pool: Pool) => string} */
function tier({ backends, queued, traffic }) {
  const up = backends.filter((backend) => backend.trouble === null).length;
  const open = backends.reduce((sum, backend) => sum + backend.open, 0);
  return [
    `${counted(traffic.requests, "request")} in ${lastSpan(traffic.seconds)}`,
    `${count(open)} open`,
    `${count(queued)} queued`,
    `${count(up)} of ${counted(backends.length, "backend")} up`,
  ].join(" · ");
}
