// The history chart and the tail chart. Each draws actual, predicted and one-copy latency on a logarithmic axis,
// and the prediction's interval as a band.
/** @import {Point, Sample, TailPoint} from "./data.js" */
import { clock, time } from "./format.js";
import uPlot from "./uplot.js";

const HEIGHT = 230;
/** A chart is made before it has a place on the page, and is then fitted to that. */
const FIRST_WIDTH = 240;
const FONT = "12px Inter, system-ui, sans-serif";

/**
 * Returns a getter of a CSS colour. The charts call it at each drawing, so they follow the colour scheme.
 * @type {(name: string) => () => string}
 */
const colour = (name) => () => getComputedStyle(document.body).getPropertyValue(`--${name}`);

/** Labels a percentile given as a number of nines: 1 is p90 and 2 is p99. @type {(nines: number) => string} */
const percentile = (nines) => `p${Number((100 * (1 - 10 ** -nines)).toFixed(nines < 1.01 ? 0 : 1))}`;

/**
 * Returns ticks at 1, 2 and 5 in each decade of the range, or only at 1 if the range is wide.
 * @type {(low: number, high: number) => number[]}
 */
function ticksWithin(low, high) {
  const ticks = [];
  for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power++) {
    ticks.push(...(high / low > 2000 ? [1] : [1, 2, 5]).map((digit) => digit * 10 ** power));
  }
  return ticks.filter((tick) => tick >= low && tick <= high);
}

/** @type {(label: string, name: string, dash: number[]) => uPlot.Series} */
const line = (label, name, dash) => ({
  label,
  class: name,
  stroke: colour(name),
  width: 2,
  dash,
  points: { show: false },
  value: (_, seconds) => (seconds === null ? "" : time(seconds)),
});

/** An edge of the band, which has no line and no place in the legend. @type {() => uPlot.Series} */
const edge = () => ({ class: "edge", width: 0, points: { show: false } });

const newPlace = () => Object.assign(document.createElement("div"), { className: "chart" });

/** @type {(place: HTMLElement, across: uPlot.Series, axis: uPlot.Axis, scale: uPlot.Scale, hooks: uPlot.Hooks.Arrays, more?: uPlot.Series[]) => uPlot} */
function chart(place, across, axis, scale, hooks, more = []) {
  const style = {
    stroke: colour("faint"),
    font: FONT,
    grid: { stroke: colour("line"), width: 1 },
    ticks: { show: false },
  };
  const plot = new uPlot(
    {
      width: FIRST_WIDTH,
      height: HEIGHT,
      legend: {
        markers: {
          stroke: (plot, index) => `var(--${plot.series[index]?.class})`,
          dash: (plot, index) => (plot.series[index]?.dash?.length ? "dashed" : "solid"),
        },
      },
      cursor: { y: false, drag: { x: false } },
      scales: { x: scale, y: { distr: 3, range: (_, low, high) => (low > 0 ? [low / 2, high * 2] : [0.001, 1]) } },
      series: [
        across,
        edge(),
        edge(),
        line("actual, since the forecast", "actual", []),
        line("predicted", "predicted", [7, 4]),
        line("without copies, by the model", "unreplicated", [2, 4]),
        ...more,
      ],
      bands: [{ series: [1, 2], fill: colour("band") }],
      axes: [
        { ...style, size: 28, ...axis },
        {
          ...style,
          size: 62,
          splits: (_, __, low, high) => ticksWithin(low, high),
          filter: (_, ticks) => ticks,
          values: (_, ticks) => ticks.map(time),
        },
      ],
      hooks,
    },
    [...columns([], []), ...more.map(() => [])],
    place,
  );
  // The legend may wrap and so resize the place, which an observer must not do in its own frame.
  const fit = () => place.clientWidth > 0 && plot.setSize({ width: place.clientWidth, height: HEIGHT });
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(place);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => plot.redraw());
  return plot;
}

/** @type {(across: number[], points: Point[]) => [number[], ...(?number)[][]]} */
const columns = (across, points) => [
  across,
  points.map((p) => p.high),
  points.map((p) => p.low),
  points.map((p) => p.actual),
  points.map((p) => p.predicted),
  points.map((p) => p.unreplicated),
];

/**
 * Makes the chart of the objective over time, and returns a function that redraws it and gives its element.
 * @type {() => (samples: Sample[]) => HTMLElement}
 */
export function historyChart() {
  const place = newPlace();
  /** @type {Sample[]} */
  let shown = [];
  /** @type {(plot: uPlot) => void} */
  const markChanges = ({ ctx, bbox, valToPos }) => {
    ctx.save();
    ctx.fillStyle = colour("faint")();
    ctx.globalAlpha = 0.45;
    shown
      .filter((sample, i) => i > 0 && sample.plan !== shown[i - 1]?.plan)
      .forEach((sample) =>
        ctx.fillRect(Math.round(valToPos(sample.time, "x", true)), bbox.top, devicePixelRatio, bbox.height),
      );
    ctx.restore();
  };
  /** @type {(sample: Sample | undefined) => string} */
  const describe = (sample) => (sample ? `${clock(sample.time)}, ${sample.plan}` : "");
  const plot = chart(
    place,
    { class: "across", value: (_, __, ___, index) => describe(index === null ? undefined : shown[index]) },
    { space: 90, grid: { show: false }, values: (_, ticks) => ticks.map(clock) },
    { range: (_, first, last) => [Math.min(first, last - 30), last] },
    { drawAxes: [markChanges] },
  );
  return (samples) => {
    shown = samples;
    plot.setData(
      columns(
        samples.map((sample) => sample.time),
        samples,
      ),
    );
    return place;
  };
}

/**
 * Makes the chart of latency by percentile, and returns a function that redraws it and gives its element.
 * @type {() => (points: TailPoint[]) => HTMLElement}
 */
export function tailChart() {
  const place = newPlace();
  const plot = chart(
    place,
    { class: "across", value: (_, nines) => (nines === null ? "" : percentile(nines)) },
    { splits: [0.302, 1, 1.302, 2, 3], values: () => ["p50", "p90", "p95", "p99", "p99.9"] },
    { time: false, range: [0.3, 3] },
    {},
    [line("without copies, measured", "unreplicated", [])],
  );
  return (points) => {
    plot.setData([
      ...columns(
        points.map((point) => point.nines),
        points,
      ),
      points.map((point) => point.measured),
    ]);
    return place;
  };
}
