// Socket.IO clients, each of which keeps a long poll open.
import { setTimeout as sleep } from "node:timers/promises";
import { io } from "socket.io-client";

/** The clients join this far apart, so that they do not overflow a backend's queue of connections. */
const JOINING_GAP_MS = 3;

/**
 * Joins, and gives the functions that send a message and that leave. A session that is lost is not taken up again, so
 * its messages fail.
 * @type {(port: string, client: number, timeout: number) => Promise<{say: () => Promise<string>, leave: () => void}>}
 */
export async function join(port, client, timeout) {
  await sleep(JOINING_GAP_MS * client);
  const options = { withCredentials: true, forceNew: true, reconnection: false, query: { client }, timeout };
  const socket = io(`http://127.0.0.1:${port}`, { transports: ["polling"], ...options });
  await new Promise((resolve) => socket.on("connect", () => resolve(null)).on("connect_error", resolve));
  return { say: () => socket.timeout(timeout).emitWithAck("say", "hello"), leave: () => socket.close() };
}
