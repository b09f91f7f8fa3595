// A site whose pages make no, one or three calls upstream, with a chat on Socket.IO. Arguments: its port, and upstream's.
import { createServer, get } from "node:http";
import { json } from "node:stream/consumers";
import { Server } from "socket.io";

const [port, upstreamPort] = process.argv.slice(2).map(Number);
/** @type {Map<string | undefined, string[]>} */
const CALLS = new Map([
  ["help", []],
  ["profiles", ["users"]],
  ["feeds", ["users", "posts", "adverts"]],
]);

/** @type {(path: string) => Promise<unknown>} */
const call = (path) =>
  new Promise((resolve, reject) =>
    get({ host: "127.0.0.1", port: upstreamPort, path }, (answer) => resolve(json(answer))).on("error", reject),
  );

const server = createServer(({ method, url = "" }, response) => {
  console.log(method, url);
  const [, page, id] = url.split("/");
  const services = CALLS.get(page);
  if (!services) return void response.writeHead(404).end();
  Promise.all(services.map((service) => call(`/${service}/${id}`))).then(
    (parts) => response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify({ page, id, parts })),
    () => response.writeHead(502).end(),
  );
});
// Longer than any proxy keeps an idle connection in a run, as Node's operators are advised to set it.
server.keepAliveTimeout = 120_000;
new Server(server).on("connection", (socket) => socket.on("say", (text, acknowledge) => acknowledge(text)));
server.listen(port, "127.0.0.1", () => console.log("Listening"));
