// Polls the admin port and fills in the page.
import { historyChart, time } from "./charts.js";
import { showKinds } from "./kinds.js";
import { byId, percent, row, say, signed } from "./text.js";

/** @typedef {{plan: string, kinds: string[], value: ?number, extra: number, chosen: boolean, note: string}} Candidate */
/** @typedef {{name: string, url: string, address: string, trouble: ?string, room: number, speed: number, unlimited: boolean, busySeconds: number, errors: number}} Backend */
/**
 * @typedef {object} Live
 * @property {string} name
 * @property {string[]} pools
 * @property {string} objective
 * @property {string} plan
 * @property {string} reason
 * @property {string[]} findings
 * @property {?number} load
 * @property {?number} rate
 * @property {number} queued
 * @property {import("./charts.js").Sample[]} history
 * @property {import("./charts.js").TailPoint[]} tail
 * @property {?import("./text.js").Measured} measured
 * @property {import("./kinds.js").Kind[]} kinds
 * @property {Candidate[]} candidates
 * @property {?number} budget
 * @property {?Candidate} withoutBudget
 * @property {Backend[]} backends
 */

const PERIOD_MILLIS = 1000;
const POLLS_AVERAGED = 5;
/** A gain of under 5% is within the noise of a prediction. */
const WORTH_MENTIONING = 0.95;

const pools = /** @type {HTMLSelectElement} */ (byId("pool"));
const drawHistory = historyChart(byId("history"));
/** The last few polls, from which each backend's busy share is worked out. @type {{millis: number, backends: Backend[]}[]} */
const recent = [];

/** @type {(live: Live) => void} */
function showFigures({ history, measured, load, rate, queued }) {
  const { actual = null, predicted = null, low = null, high = null, unreplicated = null } = history.at(-1) ?? {};
  say("actual", time(measured?.actual ?? actual));
  say("sample", measured ? `of ${measured.requests} requests` : actual === null ? "too few requests so far" : "");
  say("predicted", time(predicted));
  say("error", predicted === null ? "no model yet" : `beforehand; 90% within ${time(low)} to ${time(high)}`);
  say("unreplicated", time(measured?.unreplicated ?? unreplicated));
  say("source", measured ? `measured; predicted ${time(unreplicated)}` : "predicted");
  say("gain", measured ? signed(measured.gain.value) : "–");
  say(
    "gain-interval",
    measured
      ? `90% within ${signed(measured.gain.low)} to ${signed(measured.gain.high)}`
      : "needs enough requests with copies",
  );
  say("load", load === null ? "–" : percent(load));
  say("rate", rate === null ? "" : `${Number(rate.toPrecision(3))} a second, ${queued} queued`);
}

/** @type {(candidates: Candidate[]) => void} */
function showCandidates(candidates) {
  const longest = Math.max(...candidates.map((one) => one.value ?? 0));
  const rows = candidates
    .sort((one, other) => (one.value ?? Number.MAX_VALUE) - (other.value ?? Number.MAX_VALUE))
    .map(({ plan, kinds, value, extra, chosen, note }) => {
      const line = row(chosen ? "chosen" : "", [
        plan,
        (value ?? 0) / longest,
        value === null ? "unstable" : time(value),
        (extra <= -0.005 ? "" : "+") + signed(extra),
        note,
      ]);
      line.cells[0]?.append(
        ...kinds.map((text) => Object.assign(document.createElement("small"), { textContent: text })),
      );
      return line;
    });
  byId("candidates").replaceChildren(
    ...(rows.length > 0 ? rows : [row("", ["None until there is a model.", "", "", "", ""])]),
  );
}

/** What lifting the budget would buy, in a sentence. @type {(live: Live) => string} */
function budgetNote({ budget, withoutBudget, candidates, objective }) {
  if (budget === null) {
    return "There is no budget. The quickest plan is chosen, or a cheaper one that is nearly as quick.";
  }
  const rule = `The budget is ${percent(budget)} extra work. A plan is chosen only if its gain is worth its work.`;
  const chosen = candidates.find((one) => one.chosen)?.value;
  if (!withoutBudget?.value || !chosen) {
    return rule;
  }
  return withoutBudget.value < WORTH_MENTIONING * chosen
    ? `${rule} With no budget, ${withoutBudget.plan} would cut ${objective} from ${time(chosen)} to ${time(withoutBudget.value)}, for ${percent(withoutBudget.extra)} extra work.`
    : `${rule} More budget would buy nothing.`;
}

/** @type {(backends: Backend[]) => void} */
function showBackends(backends) {
  const now = { millis: performance.now(), backends };
  recent.push(now);
  const then = (recent.length > POLLS_AVERAGED ? recent.shift() : recent[0]) ?? now;
  const before = new Map(then.backends.map((backend) => [backend.name, backend.busySeconds]));
  const seconds = (now.millis - then.millis) / 1e3;
  const rows = backends.map(({ name, url, address, trouble, room, speed, unlimited, busySeconds, errors }) => {
    const busy =
      seconds === 0 ? 0 : Math.min(1, Math.max(0, busySeconds - (before.get(name) ?? busySeconds)) / seconds / room);
    const line = row(trouble ? "down" : "", [
      `${name} · ${url.replace(/^\w+:../, "")}`,
      busy,
      trouble ?? percent(busy),
      unlimited ? `${room}+` : `${room}`,
      `${Number(speed.toPrecision(2))}×`,
      `${errors}`,
    ]);
    line.title = address;
    line.cells[0]?.classList.add("backend");
    return line;
  });
  byId("backends").replaceChildren(...rows);
  say("up", `${backends.filter((backend) => !backend.trouble).length} of ${backends.length} up`);
}

/** @type {(findings: string[]) => void} */
function showFindings(findings) {
  const items = findings.map((text) => Object.assign(document.createElement("li"), { textContent: `${text}.` }));
  const list = /** @type {HTMLElement} */ (byId("findings").lastElementChild);
  // A screen reader announces the list again each time that it is replaced.
  if (list.textContent !== items.map((item) => item.textContent).join("")) {
    list.replaceChildren(...items);
  }
  byId("findings").hidden = items.length === 0;
}

/** @type {(live: Live) => void} */
function show(live) {
  if ([...pools.options].map((option) => option.value).join() !== live.pools.join()) {
    pools.replaceChildren(...live.pools.map((name) => new Option(name, name, false, name === live.name)));
  }
  document.querySelectorAll(".objective").forEach((label) => (label.textContent = live.objective));
  byId("trace").setAttribute("href", `trace.csv?pool=${live.name}`);
  say("plan", live.plan);
  say("reason", `${live.reason}.`);
  showFindings(live.findings);
  showFigures(live);
  say("budget", budgetNote(live));
  showCandidates(live.candidates);
  showBackends(live.backends);
  drawHistory(live.history);
  showKinds(live);
}

/** @type {() => Promise<void>} */
async function poll() {
  const response = await fetch(`live.json${location.search}`, { signal: AbortSignal.timeout(5000) }).catch(() => null);
  if (response?.status === 404 && location.search) {
    location.search = "";
  }
  const live = response?.ok ? await response.json().catch(() => null) : null;
  document.body.classList.toggle("lost", live === null);
  say("link", live === null ? "no answer; trying again" : "live");
  setTimeout(poll, PERIOD_MILLIS);
  if (live !== null) {
    show(live);
  }
}

pools.addEventListener("change", () => (location.search = `?pool=${pools.value}`));
void poll();
