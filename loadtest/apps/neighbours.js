// Noisy neighbours, which stop a backend's processes by a seeded timetable. Times are in ms.
import { uniformOf } from "./random.js";

/** @typedef {(draw: () => number) => Generator<[running: number, stopped: number], never>} Pattern */

/** @satisfies {Record<string, Pattern>} */
const PATTERNS = {
  /** A stop of 150 to 400 ms, every 1.5 to 3.5 s. */
  *pauses(draw) {
    for (;;) yield [1500 + 2000 * draw(), 150 + 250 * draw()];
  },
  /** For about 2 s in every 8, at random, a stop for 20 of each 25 ms. */
  *spells(draw) {
    for (;;) {
      yield [-6000 * Math.log(draw()), 20];
      for (let left = -2000 * Math.log(draw()); left > 0; left -= 25) yield [5, 20];
    }
  },
};
/** @typedef {keyof typeof PATTERNS} PatternName */

/** A timetable is entered this far in, so that the neighbours do not all begin with a quiet time. */
const LEAD_IN_MS = 30_000;

/**
 * Plays the seed's timetable from `fromMs` on. Returns the function that ends it, and leaves the processes running.
 * @type {(pattern: PatternName, pids: number[], seed: string, fromMs: number) => () => void}
 */
export function disturb(pattern, pids, seed, fromMs) {
  let draws = 0;
  const timetable = PATTERNS[pattern](() => uniformOf(`${seed} ${draws++}`));
  const signal = (/** @type {string} */ name) => pids.forEach((pid) => process.kill(pid, name));
  let end = performance.now() - fromMs - LEAD_IN_MS;
  /** @type {NodeJS.Timeout} */
  let timer;

  /** @type {(time: number, action: () => void) => void} */
  const at = (time, action) => void (timer = setTimeout(action, Math.max(0, time - performance.now())));
  const runUntilNextStop = () => {
    signal("SIGCONT");
    let running, stopped;
    do {
      [running, stopped] = timetable.next().value;
      end += running + stopped;
    } while (end < performance.now());
    at(end - stopped, () => {
      signal("SIGSTOP");
      at(end, runUntilNextStop);
    });
  };
  runUntilNextStop();
  return () => {
    clearTimeout(timer);
    signal("SIGCONT");
  };
}
