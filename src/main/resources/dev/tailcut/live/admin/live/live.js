// Polls the admin port and lays out the page. The chosen pool and kind are kept in the URL, and nowhere else.
/** @import {Pool} from "./data.js" */
/** @import {View} from "./view.js" */
import { answer } from "./answer.js";
import { backends } from "./backends.js";
import { historyChart } from "./charts.js";
import { forecast } from "./forecast.js";
import { moment } from "./format.js";
import { kinds } from "./kinds.js";
import { modelDetails } from "./model.js";
import { isFailing, notice, notices } from "./notices.js";
import { html, nothing, repeat, update } from "./view.js";

const PERIOD_MILLIS = 1000;

/** A proxy that has not answered in this time counts as lost. A busy one needs well under a second. */
const PATIENCE_MILLIS = 5000;

const drawHistory = historyChart();

/** The newest data, or null before any have come. @type {?Pool} */
let pool = null;
/** When the proxy last answered, in seconds since 1970. */
let heardAt = Date.now() / 1e3;
let lost = false;
let allBackends = false;
/** How many polls have begun. Only the newest may draw, or start another. */
let polls = 0;

/** @type {(key: "pool" | "kind") => ?string} */
const chosen = (key) => new URLSearchParams(location.search).get(key);

/** @type {(pool: string, kind: ?string) => void} */
function choose(pool, kind) {
  history.pushState(null, "", `?${new URLSearchParams(kind === null ? { pool } : { pool, kind })}`);
  followUrl();
}

function followUrl() {
  draw();
  void poll();
}

/** Asks for the data of what is chosen, draws them, and asks again. */
async function poll() {
  const number = ++polls;
  const data = await fetch(`live.json${location.search}`, { signal: AbortSignal.timeout(PATIENCE_MILLIS) })
    .then((response) => (response.ok ? response.json() : null))
    .catch(() => null);
  if (number !== polls) return;
  setTimeout(() => number === polls && poll(), PERIOD_MILLIS);
  lost = data === null;
  if (!lost) {
    pool = data;
    heardAt = Date.now() / 1e3;
  }
  draw();
}

function draw() {
  const failing = pool?.pools.some(({ traffic }) => isFailing(traffic));
  document.title = `${lost ? "No answer · " : failing ? "Requests are failing · " : ""}tailcut`;
  update(
    html`${header()}
      <main>
        ${lost ? lostNotice() : nothing}
        <div class="figures ${lost ? "stale" : ""}">${pool ? figures(pool) : nothing}</div>
      </main>`,
    document.body,
  );
}

/** @type {() => View} */
function header() {
  const name = pool?.name ?? "";
  /** @type {(event: Event) => void} */
  const choosePool = ({ target }) => choose(/** @type {HTMLSelectElement} */ (target).value, null);
  return html`<header>
    <img src="icon.svg" alt="" width="28" height="28" />
    <h1>tailcut</h1>
    <select aria-label="Pool" ?hidden=${!pool} @change=${choosePool}>
      ${repeat(
        pool?.pools ?? [],
        (one) => one.name,
        (one) => html`<option .selected=${one.name === name}>${one.name}</option>`,
      )}
    </select>
    <span id="link" class=${lost ? "down" : ""}>${lost ? "no answer" : pool ? "live" : "connecting"}</span>
    <nav>
      <a href="status">status</a> <a href="metrics">metrics</a>
      <a href="trace.csv?${new URLSearchParams({ pool: name })}">trace</a>
    </nav>
  </header>`;
}

/** @type {() => View} */
const lostNotice = () =>
  notice(
    "lost",
    "bad",
    "tailcut is not answering",
    html`<p>
      This page has heard nothing from it since ${moment(heardAt, Date.now() / 1e3)}, and keeps trying.
      ${pool ? "All that follows is from then." : nothing}
    </p>`,
  );

/** @type {(pool: Pool) => View} */
function unknownPool({ name, pools }) {
  const wanted = chosen("pool") ?? name;
  if (pools.some((one) => one.name === wanted)) return nothing;
  return notice("no-pool", "plain", `There is no pool named “${wanted}”`, html`<p>This is ${name}.</p>`);
}

/** @type {(pool: Pool) => View} */
function figures(pool) {
  const kind = chosen("kind");
  const toggleAllBackends = () => {
    allBackends = !allBackends;
    draw();
  };
  return html`${notices(pool)} ${unknownPool(pool)} ${answer(pool)}
    <section id="forecast">
      <h2>Predicted against actual</h2>
      ${forecast(pool, drawHistory(pool.charts.history))}
    </section>
    ${kinds(pool, kind, (name) => choose(pool.name, name))} ${backends(pool, allBackends, toggleAllBackends)}
    ${modelDetails(
      pool,
      pool.kinds.find(({ name }) => name === kind),
    )}`;
}

addEventListener("popstate", followUrl);
followUrl();
