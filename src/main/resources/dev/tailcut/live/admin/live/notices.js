// What needs attention, the worst first. Most of the time there is nothing.
/** @import {Pool, Traffic} from "./data.js" */
/** @import {View} from "./view.js" */
import { troubleOf } from "./backends.js";
import { count, counted, lastSpan, moment, percent, sentence } from "./format.js";
import { html, nothing } from "./view.js";

/** Below this share, failures are reported without alarm, since most sites always have a few. */
const ALARMING_SHARE = 0.01;

/** More backends in trouble than this are left to their table. */
const NAMED_BACKENDS = 4;

/** What the client got, by the request's result. @type {Record<string, string>} */
const FAILURES = {
  no_response: "got tailcut's 502 or 503, as no backend responded",
  timeout: "got tailcut's 504, as no backend answered in time",
  queue_full: "got tailcut's 503, as the backends had no room",
  over_limit: "got tailcut's 503, as it was short of connections or memory",
  backend_error: "got a backend's own 5xx or 429",
  cut_short: "got a response that a backend broke off",
};

/**
 * A screen reader announces only the title, so keep changing figures out of it.
 * @type {(id: string, tone: "bad" | "warning" | "plain", title: string, body: View) => View}
 */
export const notice = (id, tone, title, body) =>
  html`<section id=${id} class="notice ${tone}">
    <h2><span role="alert">${title}</span></h2>
    ${body}
  </section>`;

/** @type {(traffic: Traffic) => boolean} */
export const isFailing = (traffic) => traffic.failing_share >= ALARMING_SHARE;

/** @type {(pool: Pool) => View} */
export const notices = (pool) =>
  html`${[failures, stall, backendsInTrouble, otherPools, findings].map((view) => view(pool))}`;

/** @type {(pool: Pool) => View} */
function failures({ traffic, now }) {
  if (traffic.last_failure === null) return nothing;
  const failing = isFailing(traffic);
  const lately = failing
    ? `In the last few seconds, ${percent(traffic.failing_share)} did.`
    : `The last was at ${moment(traffic.last_failure, now)}.`;
  const causes = Object.entries(traffic.failures).sort(([, one], [, other]) => other - one);
  return notice(
    "failures",
    failing ? "bad" : "warning",
    failing ? "Requests are failing" : "Some requests failed",
    html`<p>
        <b>${count(traffic.failed)}</b> of ${counted(traffic.requests, "request")} failed in
        ${lastSpan(traffic.seconds)}. ${lately}
      </p>
      <ul>
        ${causes.map(([result, number]) => html`<li>${count(number)} ${FAILURES[result] ?? result}</li>`)}
      </ul>`,
  );
}

/** @type {(pool: Pool) => View} */
function stall({ traffic, now, queued, backends }) {
  if (traffic.stalled_since === null) return nothing;
  const open = backends.reduce((sum, backend) => sum + backend.open, 0);
  const left = `${counted(traffic.clients_left, "client")} gave up in ${lastSpan(traffic.seconds)}.`;
  return notice(
    "stall",
    "warning",
    "Requests are waiting",
    html`<p>
      None has had a response since ${moment(traffic.stalled_since, now)}. Open at the backends: ${count(open)}. Queued:
      ${count(queued)}. ${traffic.clients_left > 0 ? left : nothing}
    </p>`,
  );
}

/** @type {(pool: Pool) => View} */
function otherPools({ name, pools }) {
  const failing = pools.filter((other) => other.name !== name && isFailing(other.traffic));
  if (failing.length === 0) return nothing;
  return notice(
    "other-pools",
    "bad",
    "Requests to another pool are failing",
    html`<ul>
      ${failing.map(
        ({ name, traffic }) =>
          html`<li>
            <a href="?${new URLSearchParams({ pool: name })}">${name}</a>: ${counted(traffic.failed, "request")} in
            ${lastSpan(traffic.seconds)}
          </li>`,
      )}
    </ul>`,
  );
}

/** @type {(pool: Pool) => View} */
function backendsInTrouble({ backends }) {
  if (backends.length === 0) {
    return notice("trouble", "bad", "The pool has no backend", html`<p>Check that their names resolve.</p>`);
  }
  const troubled = backends.filter(troubleOf);
  if (troubled.length === 0) return nothing;
  const verb = troubled.length === 1 ? "is" : "are";
  const unnamed = troubled.length - NAMED_BACKENDS;
  return notice(
    "trouble",
    troubled.length === backends.length ? "bad" : "warning",
    `${count(troubled.length)} of ${counted(backends.length, "backend")} ${verb} in trouble`,
    html`<ul>
      ${troubled
        .slice(0, NAMED_BACKENDS)
        .map((backend) => html`<li><b>${backend.name}</b> (${backend.endpoint}) ${troubleOf(backend)}</li>`)}
      ${unnamed > 0 ? html`<li><a href="#backends">and ${count(unnamed)} more</a></li>` : nothing}
    </ul>`,
  );
}

/** @type {(pool: Pool) => View} */
function findings(pool) {
  if (pool.findings.length === 0) return nothing;
  return notice(
    "findings",
    "warning",
    "Found in the backends' answers",
    html`<ul>
      ${pool.findings.map((finding) => html`<li>${sentence(finding)}</li>`)}
    </ul>`,
  );
}
