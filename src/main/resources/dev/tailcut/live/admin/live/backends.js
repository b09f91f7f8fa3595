// The table of backends, with those in trouble first.
/** @import {Backend, Pool} from "./data.js" */
/** @import {Column, View} from "./view.js" */
import { count, counted, lastSpan, percent, percentOf, rounded } from "./format.js";
import { bar, cells, html, nothing, repeat, tableHead } from "./view.js";

/** The rows shown until more are asked for. Backends in trouble are all shown, however many they are. */
const ROWS = 12;

/** A backend that is up is in trouble from this share of errors, and at least this many, so that a stray one is not. */
const ERRING = { share: 0.05, errors: 5 };

/** Why a backend is ejected, by its word in /status. @type {Record<string, string>} */
const EJECTED = {
  refusing: "refuses connections",
  silent: "takes requests and does not answer",
  unchecked: "has not passed its first health check",
  "failing-checks": "fails its health checks",
  "failing-requests": "answers with errors where others succeed",
};

/** What is wrong with a backend, as words that follow its name, or null. @type {(backend: Backend) => ?string} */
export function troubleOf({ trouble, disagrees, errors, copies }) {
  if (trouble !== null) return `is down: it ${EJECTED[trouble] ?? trouble}`;
  if (disagrees) return "is up, but answers differently from the others";
  const erring = errors >= ERRING.errors && errors >= ERRING.share * copies;
  return erring ? `is up, but has lately failed ${percentOf(errors, copies)} of its requests` : null;
}

/** The states in the order in which they are listed. */
const STATES = /** @type {const} */ (["down", "faulty", "draining", "backup", "up"]);

/** @type {(backend: Backend) => (typeof STATES)[number]} */
function stateOf(backend) {
  if (troubleOf(backend)) return backend.trouble === null ? "faulty" : "down";
  if (backend.drain) return "draining";
  return backend.backup ? "backup" : "up";
}

/** @type {(backend: Backend) => View} */
function identity(backend) {
  const trouble = troubleOf(backend);
  return html`<b title=${backend.url}>${backend.name}</b>
    <span class="aside">${backend.endpoint}</span> ${backend.drain ? html`<span class="tag">draining</span>` : nothing}
    ${backend.backup ? html`<span class="tag">backup</span>` : nothing}
    ${trouble ? html`<span class="trouble">${trouble}</span>` : nothing}`;
}

/** @type {(seconds: number) => Column<Backend>[]} */
const columnsOf = (seconds) => [
  { title: "Backend", width: "34%", cell: identity },
  { title: "Weight", cell: ({ weight }) => count(weight) },
  { title: "Requests", hint: "With the extra copies", cell: ({ copies }) => count(copies) },
  { title: "Errors", hint: "Error responses, broken connections and timeouts", cell: ({ errors }) => count(errors) },
  {
    title: "Open",
    hint: "Requests, streams and tunnels now, and the most that may be open",
    cell: ({ open, max_requests }) => count(open) + (max_requests === null ? "" : ` of ${count(max_requests)}`),
  },
  {
    title: "Limit",
    hint: "The requests that it is given to work on at once, as set or as learned",
    cell: ({ unlimited, room }) => (unlimited ? "none found" : count(room)),
  },
  {
    title: "Busy",
    hint: "The share of its limit that was in use, or else the mean number of requests that it had",
    cell: ({ unlimited, busySeconds, room }) => {
      const atOnce = seconds > 0 ? busySeconds / seconds : 0;
      const busy = Math.min(1, atOnce / room);
      return unlimited
        ? `${atOnce.toFixed(1)} at once`
        : html`${bar(busy)}<span class="beside">${percent(busy)}</span>`;
    },
  },
  { title: "Speed", hint: "How quick it is beside the pool", cell: ({ speed }) => `${rounded(speed, 2)}×` },
];

/** @type {(pool: Pool, all: boolean, toggleAll: () => void) => View} */
export function backends(pool, all, toggleAll) {
  const columns = columnsOf(pool.traffic.seconds);
  const sorted = [...pool.backends].sort((one, other) => STATES.indexOf(stateOf(one)) - STATES.indexOf(stateOf(other)));
  const few = Math.max(ROWS, sorted.filter(troubleOf).length);
  /** @type {(backend: Backend) => View} */
  const row = (backend) =>
    html`<tr class=${stateOf(backend)}>
      ${cells(columns, backend)}
    </tr>`;
  return html`<section id="backends">
    <h2>Backends</h2>
    <p class="aside">Requests, errors and busy shares cover ${lastSpan(pool.traffic.seconds)}.</p>
    <table class="rows">
      ${tableHead(columns)}
      <tbody>
        ${repeat(all ? sorted : sorted.slice(0, few), (backend) => `${backend.name} ${backend.endpoint}`, row)}
      </tbody>
    </table>
    ${
      sorted.length > few
        ? html`<button class="more" aria-expanded=${all} @click=${toggleAll}>
            ${all ? "Show fewer" : `Show all ${counted(sorted.length, "backend")}`}
          </button>`
        : nothing
    }
  </section>`;
}
