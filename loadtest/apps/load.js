// The client of loadtest/real, whose argument is its settings as JSON. It answers each line of its input with a line:
//   warm PORT...          warms the backends, and itself
//   pilot PORT            sends a round of its own, and answers with its p95 in ms
//   turn PORT NAME ROUND  sends that round, which is the same for every contender, and records each request
import { createHash } from "node:crypto";
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { join } from "./chat.js";
import { disturb } from "./neighbours.js";
import { uniformOf } from "./random.js";

/**
 * @typedef {object} Settings apps.sh describes those that an application sets.
 * @property {string} requests
 * @property {string} results The CSV file to write.
 * @property {number} seed
 * @property {number} rate
 * @property {number} seconds
 * @property {number} warmUp
 * @property {number} chatters
 * @property {string} host
 * @property {string} compared
 * @property {import("./neighbours.js").PatternName} neighbours
 * @property {number[][]} disturbed The processes of each backend that has a neighbour.
 *
 * @typedef {{body: string, firstEvent?: number}} Answer
 * @typedef {{id: number, kind: string, millis: number, outcome: string, digest: string}} Result
 */

/** @type {Settings} */
const settings = JSON.parse(process.argv[2] ?? "");
const requests = readFileSync(settings.requests, "utf8").trim().split("\n");
const compared = new RegExp(settings.compared, "s");
const TIMEOUT_MS = 10_000;
/** Node's timers may fire this late on an idle machine. Any more counts as latency. */
const TIMER_SLACK_MS = 2;
const CHAT_GAP_SECONDS = 5;
/** More than any round has, so that an id is used once in a run. */
const IDS_IN_A_ROUND = 100_000;
// Idle connections are closed before a proxy would close them, so that no request meets a closing one.
const agent = new Agent({ keepAlive: true, timeout: 25_000 });

/** @type {<T>(choices: T[], id: number) => T} */
function pick(choices, id) {
  const choice = choices[Math.floor(uniformOf(`${settings.seed} pick ${id}`) * choices.length)];
  if (choice === undefined) throw new Error("there is nothing to ask for");
  return choice;
}

/** @type {(port: string, name: string, id: number) => {kind: string, send: () => Promise<Answer>}} */
function requestOf(port, name, id) {
  const [kind = "", path, type, text] = pick(requests, id).replaceAll("NUMBER", String(id)).split("\t");
  const headers = { host: settings.host || `${name}.test`, ...(type ? { "content-type": type } : {}) };
  const options = { host: "127.0.0.1", port, path, method: type ? "POST" : "GET", headers, agent };
  /** @type {() => Promise<Answer>} */
  const send = () =>
    new Promise((resolve, reject) => {
      /** @type {Answer} */
      const answer = { body: "" };
      const sent = request(options, (response) => {
        const isStream = response.headers["content-type"] === "text/event-stream";
        response.setEncoding("latin1").on("error", reject);
        response.on("data", (part) => {
          answer.body += part;
          if (isStream && answer.body.includes("data:")) answer.firstEvent ??= performance.now();
        });
        response.on("end", () =>
          response.statusCode === 200 && !answer.body.startsWith('{"errors"')
            ? resolve(answer)
            : reject(new Error(`${response.statusCode} ${answer.body.slice(0, 200)}`)),
        );
      });
      const deadline = setTimeout(() => sent.destroy(new Error("timed out")), TIMEOUT_MS);
      sent.on("close", () => clearTimeout(deadline));
      sent.on("error", reject).end(text);
    });
  return { kind, send };
}

/** @type {(id: number, kind: string, due: number, send: () => Promise<Answer>) => Promise<Result>} */
async function time(id, kind, due, send) {
  const start = Math.min(performance.now(), due + TIMER_SLACK_MS);
  try {
    const { body, firstEvent } = await send();
    const millis = (firstEvent ?? performance.now()) - start;
    const part = compared.exec(body)?.[0];
    if (!part) throw new Error(`no answer in '${body.slice(0, 200)}'`);
    return { id, kind, millis, outcome: "ok", digest: createHash("sha256").update(part).digest("hex").slice(0, 12) };
  } catch (error) {
    console.error(`${kind} ${id}: ${error}`);
    const millis = performance.now() - start;
    return { id, kind, millis, outcome: `${error}`.includes("timed out") ? "timeout" : "error", digest: "" };
  }
}

/** What ends each neighbour that is at work. @type {(() => void)[]} */
const neighbours = [];
const endNeighbours = () => neighbours.splice(0).forEach((end) => end());
process.on("exit", endNeighbours).on("SIGTERM", () => process.exit(1));
process.on("SIGINT", () => process.exit(1));

/** Sends Poisson arrivals, and waits for every answer. @type {(port: string, name: string, round: number, seconds: number) => Promise<Result[]>} */
async function play(port, name, round, seconds) {
  const chatters = await Promise.all(Array.from({ length: settings.chatters }, (_, i) => join(port, i, TIMEOUT_MS)));
  const rate = settings.rate + chatters.length / CHAT_GAP_SECONDS;
  // Each round takes up the neighbours' timetables where the last one left them.
  for (const [i, pids] of settings.disturbed.entries()) {
    neighbours.push(disturb(settings.neighbours, pids, `${settings.seed} ${i}`, 1000 * settings.seconds * round));
  }
  const results = [];
  const start = performance.now();
  for (let id = round * IDS_IN_A_ROUND, due = start; ; id++) {
    due -= (1000 / rate) * Math.log(uniformOf(`${settings.seed} gap ${id}`));
    if (due > start + 1000 * seconds) break;
    const { kind, send } =
      rate * uniformOf(`${settings.seed} chat ${id}`) < settings.rate
        ? requestOf(port, name, id)
        : { kind: "chat", send: async () => ({ body: await pick(chatters, id).say() }) };
    while (performance.now() < due) await sleep(due - performance.now());
    results.push(time(id, kind, due, send));
  }
  const ended = await Promise.all(results);
  endNeighbours();
  chatters.forEach((chatter) => chatter.leave());
  return ended;
}

/** Unequal warm-ups leave heaps unequally full, as on servers that were not started together. @type {(port: string, i: number) => Promise<unknown>} */
function warm(port, i) {
  let left = Math.round(settings.warmUp * (1 + 0.15 * i));
  const sendInTurn = async () => {
    while (left > 0) await requestOf(port, "warm", left--).send();
  };
  return Promise.all(Array.from({ length: 8 }, sendInTurn));
}

writeFileSync(settings.results, "contender,round,id,kind,latency_ms,outcome,digest\n");
for await (const line of createInterface({ input: process.stdin })) {
  const [command, ...words] = line.split(" ");
  const [port = "", name = "", round = ""] = words;
  if (command === "warm") {
    await Promise.all(words.map(warm));
    console.log("done");
  } else if (command === "pilot") {
    // It lasts for the two rounds before the first.
    const sorted = (await play(port, "pilot", -2, 2 * settings.seconds)).map((r) => r.millis).sort((a, b) => a - b);
    console.log(sorted[Math.ceil(0.95 * sorted.length) - 1]?.toFixed(1));
  } else {
    const results = await play(port, name, Number(round), settings.seconds);
    const rows = results.map((r) => `${[name, round, r.id, r.kind, r.millis.toFixed(3), r.outcome, r.digest]}\n`);
    appendFileSync(settings.results, rows.join(""));
    console.log("done");
  }
}
