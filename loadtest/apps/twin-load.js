// Sends the same requests to two loopback ports at the same Poisson instants, and prints a row of Markdown for each group.
// The arguments are the file of requests, the rate, the seconds and the ports. Each line of the file has a group, a path, a
// content type and a body, between tabs. NUMBER in a body stands for the request's number. A line with no type is a GET.
// A stream of events is timed to its first event.
import { readFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { uniformOf } from "./random.js";

/** @typedef {{millis: number, body: string | null}} Answer A failure has no body. */

const [file = "", rate, seconds, ...ports] = process.argv.slice(2);
const requests = readFileSync(file, "utf8").trim().split("\n");
// Idle connections are closed before a proxy would close them, so that no request meets a closing one.
const agent = new Agent({ keepAlive: true, timeout: 4000 });

/** @type {(port: string, path: string, type: string, body: string, due: number) => Promise<Answer>} */
async function ask(port, path, type, body, due) {
  /** @type {Promise<import("node:http").IncomingMessage>} */
  const head = new Promise((resolve, reject) => {
    const headers = { host: "site.test", ...(type ? { "content-type": type } : {}) };
    const signal = AbortSignal.timeout(10_000);
    request({ host: "127.0.0.1", port, path, method: type ? "POST" : "GET", headers, agent, signal }, resolve)
      .on("error", reject)
      .end(body);
  });
  let firstEvent = Infinity;
  const answer = await head
    .then(async (response) => {
      let whole = "";
      for await (const part of response.setEncoding("latin1")) {
        whole += part;
        if (part.includes("data:")) firstEvent = Math.min(firstEvent, performance.now());
      }
      return response.statusCode === 200 && !whole.includes('"errors"') ? whole : null;
    })
    .catch(() => null);
  return { millis: Math.min(firstEvent, performance.now()) - due, body: answer };
}

/** @type {(answers: Answer[][], side: number, share: number) => number} */
const quantile = (answers, side, share) =>
  answers.map((pair) => pair[side]?.millis ?? NaN).sort((a, b) => a - b)[Math.ceil(share * answers.length) - 1] ?? NaN;

/** @type {Map<string, Promise<Answer[]>[]>} */
const groups = new Map();
const start = performance.now();
for (let number = 1, due = start; due < start + 1000 * Number(seconds); number++) {
  const line = requests[Math.floor(uniformOf(`request${number}`) * requests.length)] ?? "";
  const [group = "", path = "", type = "", body = ""] = line.replaceAll("NUMBER", String(number)).split("\t");
  while (performance.now() < due) await sleep(due - performance.now());
  // The two take turns to be sent to first.
  const reversed = number % 2 === 1;
  const sent = (reversed ? [...ports].reverse() : ports).map((port) => ask(port, path, type, body, due));
  groups.set(group, [...(groups.get(group) ?? []), Promise.all(reversed ? sent.reverse() : sent)]);
  due -= (1000 / Number(rate)) * Math.log(uniformOf(`gap${number}`));
}

for (const [group, pending] of [...groups].sort(([a], [b]) => a.localeCompare(b))) {
  const answers = await Promise.all(pending);
  const both = (/** @type {number} */ share) =>
    [0, 1].map((side) => quantile(answers, side, share).toFixed(1)).join(" / ");
  const ratio = quantile(answers, 0, 0.99) / quantile(answers, 1, 0.99);
  const wrong = answers.filter(([a, b]) => !a?.body || a.body !== b?.body).length;
  console.log(`| ${group} | ${answers.length} | ${both(0.5)} | ${both(0.99)} | ${ratio.toFixed(2)} | ${wrong} |`);
}
agent.destroy();
