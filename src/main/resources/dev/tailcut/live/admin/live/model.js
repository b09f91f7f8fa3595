// The model's details, behind a click: the plan and its reason, the whole tail, and the plans that were passed over.
/** @import {Candidate, Kind, Model, Pool, Subject} from "./data.js" */
/** @import {Column, View} from "./view.js" */
import { tailChart } from "./charts.js";
import { change, count, percent, rounded, time } from "./format.js";
import { cells, html, nothing, tableHead } from "./view.js";

/** A gain of under 5% is within the noise of a prediction. */
const WORTH_MENTIONING = 0.95;

const drawTail = tailChart();

/** @type {(pool: Pool, kind: Kind | undefined) => View} */
export const modelDetails = (pool, kind) =>
  html`<details id="model">
    <summary>The model's details</summary>
    <div class="halves">
      <div>
        <h3>The plan for ${kind?.name ?? "all requests"}</h3>
        ${plan(kind ?? pool)}
        <h3>The tail now</h3>
        ${drawTail((kind ?? pool).charts?.tail ?? [])}
      </div>
      <div>
        <h3>The plans that the newest model tried</h3>
        ${pool.model ? candidates(pool.model, pool.objective) : html`<p>None until there is a model.</p>`}
      </div>
    </div>
  </details>`;

/** @type {(subject: Subject) => View} */
const plan = ({ plan, reason, gain, objective }) =>
  html`<p><code>${plan}</code></p>
    <p>Why, in the model's own figures: ${reason}.</p>
    ${
      gain
        ? html`<p>
            The measured gain in ${objective} is ${percent(gain.value)}, and nine times in ten lies within
            ${percent(gain.low)} to ${percent(gain.high)}.
          </p>`
        : nothing
    }`;

/** @type {(model: Model, objective: string) => View} */
function candidates(model, objective) {
  /** @type {Column<Candidate>[]} */
  const columns = [
    {
      title: "Plan",
      width: "46%",
      cell: ({ plan, kinds }) => html`${plan}${kinds.map((text) => html`<small>${text}</small>`)}`,
    },
    { title: `Simulated ${objective}`, cell: ({ value }) => (value === null ? "unstable" : time(value)) },
    { title: "Simulated work", cell: ({ extra }) => change(extra) },
    { title: "Verdict", cell: ({ chosen, note }) => (chosen ? "chosen" : note) },
  ];
  const sorted = [...model.candidates].sort(
    (one, other) => (one.value ?? Number.MAX_VALUE) - (other.value ?? Number.MAX_VALUE),
  );
  return html`<p class="aside">
      It was fitted to ${count(rounded(model.rate, 3))} requests a second, a load of ${percent(model.load)}.
      ${budgetNote(model, objective)}
    </p>
    <table class="rows">
      ${tableHead(columns)}
      <tbody>
        ${sorted.map(
          (candidate) =>
            html`<tr class=${candidate.chosen ? "chosen" : ""}>
              ${cells(columns, candidate)}
            </tr>`,
        )}
      </tbody>
    </table>`;
}

/** What lifting the budget would buy. @type {(model: Model, objective: string) => string} */
function budgetNote({ budget, withoutBudget, candidates }, objective) {
  if (budget === null) {
    return "There is no budget. The quickest plan is chosen, or a cheaper one that is nearly as quick.";
  }
  const rule = `The budget is ${percent(budget)} extra work. A plan is chosen only if its gain is worth its work.`;
  const chosen = candidates.find((one) => one.chosen)?.value;
  if (!withoutBudget?.value || !chosen) {
    return rule;
  }
  if (withoutBudget.value >= WORTH_MENTIONING * chosen) {
    return `${rule} More budget would buy nothing.`;
  }
  const cut = `would cut ${objective} from ${time(chosen)} to ${time(withoutBudget.value)}`;
  return `${rule} With no budget, ${withoutBudget.plan} ${cut}, for ${percent(withoutBudget.extra)} extra work.`;
}
