// The table of the kinds of request, and the tail of the one that is opened, or else of the whole pool.
import { tailChart, time } from "./charts.js";
import { byId, percent, row, say, signed } from "./text.js";

/**
 * @typedef {import("./charts.js").Latencies & {name: string, share: number, plan: string, reason: string, objective: string,
 *   measured: ?import("./text.js").Measured, firstSeconds: number, extraSeconds: number, tail: import("./charts.js").TailPoint[]}} Kind
 */
/** @typedef {{objective: string, kinds: Kind[], tail: import("./charts.js").TailPoint[]}} Pool */

/** Extra work is measured over this many polls, since a rare kind gets a copy only now and then. */
const POLLS_AVERAGED = 30;

const drawTail = tailChart(byId("tail"));
/** @type {Kind[][]} */
const recent = [];
/** @type {?string} */
let opened = null;

/** @type {(kind: Kind) => string} */
function extraWork({ name, firstSeconds, extraSeconds }) {
  const then = recent.flat().find((kind) => kind.name === name);
  const first = firstSeconds - (then?.firstSeconds ?? 0);
  return first > 0 ? `+${percent((extraSeconds - (then?.extraSeconds ?? 0)) / first)}` : "–";
}

/** @type {(pool: Pool) => void} */
function draw(pool) {
  const focused = document.activeElement?.closest("#kinds button")?.textContent;
  const rows = pool.kinds.map((kind) => {
    const own = kind.objective === pool.objective ? "" : ` (${kind.objective})`;
    const { measured } = kind;
    const line = row(kind.name === opened ? "chosen" : "", [
      "",
      kind.share > 0 && kind.share < 0.005 ? "<1%" : percent(kind.share),
      kind.plan,
      time(measured?.actual ?? kind.actual) + own,
      time(kind.predicted),
      measured ? time(measured.unreplicated) : `${time(kind.unreplicated)}${kind.unreplicated ? " (predicted)" : ""}`,
      measured ? `${signed(measured.gain.value)} (${signed(measured.gain.low)} to ${signed(measured.gain.high)})` : "–",
      extraWork(kind),
    ]);
    const button = Object.assign(document.createElement("button"), { textContent: kind.name });
    button.ariaPressed = String(kind.name === opened);
    line.cells[0]?.append(button);
    line.title = kind.reason;
    line.addEventListener("click", () => {
      opened = kind.name === opened ? null : kind.name;
      draw(pool);
    });
    return line;
  });
  byId("kinds").replaceChildren(...rows);
  [...byId("kinds").querySelectorAll("button")]
    .find((button) => button.textContent === focused)
    ?.focus({ preventScroll: true });

  const shown = pool.kinds.find((kind) => kind.name === opened);
  say("tail-of", shown?.name ?? "all requests");
  say(
    "kind-reason",
    shown ? `${shown.name}: ${shown.reason}.` : "Choose a kind to see its tail, and why it has its plan.",
  );
  drawTail((shown ?? pool).tail);
}

/** @type {(pool: Pool) => void} */
export function showKinds(pool) {
  draw(pool);
  if (recent.push(pool.kinds) > POLLS_AVERAGED) {
    recent.shift();
  }
}
