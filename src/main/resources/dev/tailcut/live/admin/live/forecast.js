// A pool's or a kind's forecast, how well its forecasts have held, and their history.
/** @import {Forecast, Score, Subject} from "./data.js" */
/** @import {View} from "./view.js" */
import { counted, percent, rounded, time } from "./format.js";
import { html } from "./view.js";

/** Slow requests come in bursts, so a score is held against at least this many expected misses. */
const ENOUGH_EXPECTED = 50;

/** A score is far off outside these multiples of what it should be, as in the alert rules. */
const FAR_OFF = { below: 1 / 5, above: 3 };

/** Says which way the forecasts are far off, if they are. @type {(score: Score) => ?string} */
export function miss({ share, expected_share, recent_requests }) {
  const [exceeded, expected] = [share * recent_requests, expected_share * recent_requests];
  if (exceeded > FAR_OFF.above * Math.max(expected, ENOUGH_EXPECTED)) return "too hopeful";
  return expected >= ENOUGH_EXPECTED && exceeded < FAR_OFF.below * expected ? "too cautious" : null;
}

/** @type {(forecast: Forecast) => string} */
export const band = ({ low, high }) => (low === null || high === null ? "" : `${time(low)} to ${time(high)}`);

/** @type {(subject: Subject, chart: HTMLElement) => View} */
export const forecast = (subject, chart) =>
  html`<p>${prediction(subject)}</p>
    <p>${subject.score ? scoring(subject.score) : "No recent request has had a forecast to be scored against."}</p>
    ${chart}
    <p class="aside">
      Each moment shows a forecast and its 90% band, as they were made, and the actual ${subject.objective} of the
      requests that came after them. Upright lines are changes of plan.
    </p>`;

/** @type {(subject: Subject) => View} */
function prediction({ forecast, objective }) {
  if (forecast.predicted === null) return "There is no forecast at present.";
  return html`Predicted ${objective} is
    <b class="predicted">${time(forecast.predicted)}</b>${band(forecast) && ` (90% band: ${band(forecast)})`}.`;
}

/** @type {(score: Score) => View} */
function scoring(score) {
  const off = miss(score);
  return html`<b class=${off ? "off" : ""}>${percent(score.share)}</b> of about the last
    ${counted(rounded(score.recent_requests, 2), "request")} took longer than the p${score.percentile} forecast for
    them, and ${percent(score.expected_share)} should${off ? `: the forecasts were ${off}` : ""}.`;
}
