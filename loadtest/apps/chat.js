// Sixty Socket.IO clients, each with a long poll open and a message every 5 s on average. Arguments: the URL, the seconds
// and the seed. Prints the time to each acknowledgement in the CSV of RecordedLoad. A lost session is a failure.
import { setTimeout as sleep } from "node:timers/promises";
import { io } from "socket.io-client";
import { uniformOf } from "./random.js";

const [url, seconds, seed] = process.argv.slice(2);
const CLIENTS = 60;
const MEAN_GAP_MS = 5000;
const TIMEOUT_MS = 10_000;
/** The clients join one by one over this time, and speak only after it. */
const JOINING_MS = 2000;
const origin = performance.now();
const now = () => performance.now() - origin;

/** @type {(startMs: number, outcome: string) => void} */
const print = (startMs, outcome) =>
  console.log(`${(startMs / 1000).toFixed(3)},${(now() - startMs).toFixed(3)},${outcome},/socket.io/`);

/** @type {(client: number) => Promise<void>} */
async function chat(client) {
  await sleep((JOINING_MS * client) / CLIENTS);
  const socket = io(url, { transports: ["polling"], withCredentials: true, forceNew: true, query: { client } });
  socket.on("connect_error", () => print(now(), "BROKEN"));
  socket.on("disconnect", (reason) => reason === "io client disconnect" || print(now(), "BROKEN"));
  const messages = [];
  for (let at = JOINING_MS, i = 0; ; i++) {
    at -= MEAN_GAP_MS * Math.log(uniformOf(`${seed} ${client} ${i}`));
    if (at > 1000 * Number(seconds)) break;
    const start = at;
    await sleep(Math.max(0, start - now()));
    const acknowledged = socket.timeout(TIMEOUT_MS).emitWithAck("say", "hello");
    messages.push(
      acknowledged
        .then(
          () => "OK",
          () => "TIMEOUT",
        )
        .then((outcome) => print(start, outcome)),
    );
  }
  await Promise.all([...messages, sleep(Math.max(0, 1000 * Number(seconds) - now()))]);
  socket.close();
}

console.log("start_s,latency_ms,outcome,target");
await Promise.all(Array.from({ length: CLIENTS }, (_, client) => chat(client)));
