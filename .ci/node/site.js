// A site for tests, all on loopback: backends that can be stopped, clients, and the tailcut at $TAILCUT between them.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { Agent, createServer, get } from "node:http";
import { tmpdir } from "node:os";
import { createInterface } from "node:readline";

/** A stream of requests ends by itself after this long, should its test fail to stop it. */
const LONGEST_TRAFFIC_MILLIS = 600_000;

/** @typedef {{url: string, answer: import("node:http").RequestListener, stop: () => void}} Backend */

/** @type {import("node:http").RequestListener} */
const promptly = (_, response) => void setTimeout(() => response.end("ok"), 3);

/**
 * Starts a backend. Its way of answering may be replaced while it runs.
 * @type {(answer?: import("node:http").RequestListener) => Promise<Backend>}
 */
export async function startBackend(answer = promptly) {
  const server = createServer((request, response) => backend.answer(request, response)).unref();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  const backend = { url: `http://127.0.0.1:${port}`, answer, stop: () => server.close().closeAllConnections() };
  return backend;
}

/** @type {(count: number, answer?: import("node:http").RequestListener) => Promise<Backend[]>} */
export const startBackends = (count, answer) => Promise.all(Array.from({ length: count }, () => startBackend(answer)));

/** Starts tailcut with a configuration that lacks only its ports. */
export async function startTailcut(/** @type {object} */ settings) {
  const directory = mkdtempSync(`${tmpdir()}/site-`);
  const file = `${directory}/tailcut.yaml`;
  writeFileSync(
    file,
    JSON.stringify({ listen: "127.0.0.1:0", admin: "127.0.0.1:0", "drain-timeout": "1s", ...settings }),
  );
  const child = spawn(process.env.TAILCUT ?? "../../bin/tailcut", ["serve", "-c", file], {
    // The optimising compiler would cost more than it could save in so short a run.
    env: { ...process.env, TAILCUT_JAVA_OPTS: "-XX:TieredStopAtLevel=1" },
    stdio: ["ignore", "ignore", "pipe"],
  });
  const exit = once(child, "exit").then(() => rmSync(directory, { recursive: true }));
  const log = [];
  for await (const line of createInterface(child.stderr)) {
    const [, proxy, admin] = /listening on ([^,]+),.*admin on ([^,]+)/.exec(line) ?? [];
    if (proxy && admin) {
      child.stderr.resume();
      return { proxy: `http://${proxy}`, admin: `http://${admin}`, stop: () => (child.kill(), exit) };
    }
    log.push(line);
  }
  throw new Error(log.join("\n"));
}

const agent = new Agent({ keepAlive: true, maxSockets: 200 });

/**
 * Sends a request, and gives its status, or 0 if it got none.
 * @type {(url: string, method?: string) => Promise<number>}
 */
export const send = (url, method = "GET") =>
  new Promise((resolve) => {
    get(url, { agent, method }, (response) =>
      response.resume().on("close", () => resolve(response.statusCode ?? 0)),
    ).on("error", () => resolve(0));
  });

/** Sends requests at a steady rate. Stopping it gives their statuses, once all have come. */
export function startTraffic(/** @type {string} */ url, /** @type {number} */ perSecond, method = "GET") {
  /** @type {Promise<number>[]} */
  const sent = [];
  const timer = setInterval(() => sent.push(send(url, method)), 1000 / perSecond).unref();
  setTimeout(() => clearInterval(timer), LONGEST_TRAFFIC_MILLIS).unref();
  return { stop: () => (clearInterval(timer), Promise.all(sent)) };
}
