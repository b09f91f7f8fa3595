// A pool's or a kind's forecast, how well its forecasts have held, and their history.
/** @import {Forecast, Score, Subject} from "./data.js" */
/** @import {View} from "./view.js" */
import { count, counted, percent, percentOf, time } from "./format.js";
import { html } from "./view.js";

/** A score is judged once this many requests should have exceeded their forecast. Fewer are mostly chance. */
const ENOUGH_EXPECTED = 10;

/** A score is far off beyond this multiple of what it should be, as in the alert rules. */
const FAR_OFF = 3;

/** Says which way the forecasts are far off, if they are. @type {(score: Score) => ?string} */
export function miss({ requests, exceeded, expected_share }) {
  const expected = requests * expected_share;
  if (expected < ENOUGH_EXPECTED) return null;
  if (exceeded > FAR_OFF * expected) return "too hopeful";
  return exceeded < expected / FAR_OFF ? "too cautious" : null;
}

/** @type {(forecast: Forecast) => string} */
export const band = ({ low, high }) => (low === null || high === null ? "" : `${time(low)} to ${time(high)}`);

/** @type {(subject: Subject, chart: HTMLElement) => View} */
export const forecast = (subject, chart) =>
  html`<p>${prediction(subject)}</p>
    <p>${subject.score ? scoring(subject.score) : "No recent request has had a forecast to be scored against."}</p>
    ${chart}
    <p class="aside">
      Each moment shows the forecast that stood then, with its 90% band, and the actual ${subject.objective} of the
      requests that had come since it was made. Upright lines are changes of plan.
    </p>`;

/** @type {(subject: Subject) => View} */
function prediction({ forecast, objective }) {
  if (forecast.predicted === null) return "There is no forecast at present.";
  return html`Predicted ${objective} is
    <b class="predicted">${time(forecast.predicted)}</b>${band(forecast) && ` (90% band: ${band(forecast)})`}.`;
}

/** @type {(score: Score) => View} */
function scoring(score) {
  const { requests, exceeded, expected_share } = score;
  const off = miss(score);
  return html`Of the last ${counted(requests, "request")}, ${count(exceeded)} took longer than forecast:
    <b class="score ${off ? "off" : ""}">${percentOf(exceeded, requests)}</b>, where ${percent(expected_share)}
    should${off ? `, so the forecasts were ${off}` : ""}.`;
}
