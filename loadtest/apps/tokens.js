// Stands in for a model server, whose argument is its port. It sends the head and a comment at once, the first token after
// 40 to 120 ms, and nine more 20 ms apart. One stream in twenty is stuck for 2 s before its first token.
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";

const server = createServer(async (request, response) => {
  console.log("read");
  request.resume();
  response.writeHead(200, { "content-type": "text/event-stream" }).write(": wait\n\n");
  await sleep(40 + 80 * Math.random() + (Math.random() < 0.05 ? 2000 : 0));
  for (let token = 1; token <= 10 && !response.destroyed; token++) {
    response.write(`data: ${token}\n\n`);
    await sleep(20);
  }
  response.end();
});
// Longer than any proxy keeps an idle connection in a run, as Node's operators are advised to set it.
server.keepAliveTimeout = 120_000;
server.listen(Number(process.argv[2]), "127.0.0.1", () => console.log("Listening"));
