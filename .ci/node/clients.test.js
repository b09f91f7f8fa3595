// Real clients and servers through one tailcut: Socket.IO, gRPC, and nginx with gzip.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import { Server } from "socket.io";
import { io } from "socket.io-client";

const scratch = mkdtempSync(`${tmpdir()}/clients-`);
/** @type {(() => unknown)[]} */
const cleanUps = [];
/** Tells the tests what the gRPC servers see. */
const calls = new EventEmitter();
const PAGE = "<p>A page that compresses well.</p>\n".repeat(2000);
const LIMIT = { timeout: 30_000 };
/** @type {(text: string) => Buffer} */
const encode = (text) => Buffer.from(text);
/** @type {(bytes: Buffer) => string} */
const decode = (bytes) => bytes.toString();
let proxy = "";
/** @type {grpc.Client} */
let client;

/** @type {(server: import("node:net").Server) => Promise<number>} */
async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return /** @type {import("node:net").AddressInfo} */ (server.address()).port;
}

/** Starts a program, and waits for a line of its log. @type {(command: string, flags: string[], ready: RegExp) => Promise<RegExpExecArray>} */
async function start(command, flags, ready) {
  const child = spawn(command, flags, { stdio: ["ignore", "ignore", "pipe"] });
  const exit = once(child, "exit");
  cleanUps.push(() => child.kill() && exit);
  const log = [];
  for await (const line of createInterface(child.stderr)) {
    const found = ready.exec(line);
    if (found) return child.stderr.resume() && found;
    log.push(line);
  }
  throw new Error(log.join("\n"));
}

/** @type {(name: string) => Promise<string>} */
async function startSocketIo(name) {
  const http = createServer();
  const server = new Server(http);
  server.on("connection", (socket) => socket.on("who", (answer) => answer(name)));
  cleanUps.push(() => server.close());
  return `http://127.0.0.1:${await listen(http)}`;
}

/** @type {(failing: boolean) => Promise<string>} */
async function startGrpc(failing) {
  const server = new grpc.Server();
  /** @type {(name: string, type: string, handler: grpc.UntypedHandleCall) => void} */
  const add = (name, type, handler) => void server.register(`/test.Echo/${name}`, handler, encode, decode, type);
  /** @type {grpc.handleUnaryCall<string, string>} */
  const unary = (call, done) =>
    call.request === "absent" ? done({ code: grpc.status.NOT_FOUND, details: "no such" }) : done(null, call.request);
  /** @type {grpc.handleUnaryCall<string, string>} */
  const read = (call, done) =>
    failing ? done({ code: grpc.status.UNAVAILABLE }) : void setTimeout(done, 10, null, call.request);
  /** @type {grpc.handleUnaryCall<string, string>} */
  const hang = (call) => {
    call.on("cancelled", () => calls.emit("cancelled"));
    calls.emit("hanging", call.getDeadline());
  };
  /** @type {grpc.handleServerStreamingCall<string, string>} */
  const split = (call) => {
    for (const letter of call.request) call.write(letter);
    call.end();
  };
  /** @type {grpc.handleClientStreamingCall<string, string>} */
  const join = (call, done) => void call.toArray().then((letters) => done(null, letters.join("")));
  /** @type {grpc.handleBidiStreamingCall<string, string>} */
  const chat = (call) => {
    call.write("hello");
    call.on("data", (text) => call.write(text)).on("end", () => call.end());
  };
  add("Unary", "unary", unary);
  add("Read", "unary", read);
  add("Hang", "unary", hang);
  add("Split", "serverStream", split);
  add("Join", "clientStream", join);
  add("Chat", "bidi", chat);
  cleanUps.push(() => server.forceShutdown());
  const bind = promisify(server.bindAsync).bind(server);
  return `http://127.0.0.1:${await bind("127.0.0.1:0", grpc.ServerCredentials.createInsecure())}`;
}

/** @type {() => Promise<string>} */
async function startNginx() {
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((name) => `${name}_temp_path ${scratch};`);
  chmodSync(scratch, 0o755);
  writeFileSync(`${scratch}/page.html`, PAGE);
  writeFileSync(
    `${scratch}/nginx.conf`,
    `daemon off; pid ${scratch}/nginx.pid; error_log stderr notice; events {}
     http { access_log off; gzip on; ${temporary.join(" ")} server { listen unix:${scratch}/nginx.sock; root ${scratch}; } }`,
  );
  await start("nginx", ["-e", "stderr", "-c", `${scratch}/nginx.conf`], /start worker process/);
  return `unix:${scratch}/nginx.sock`;
}

before(async () => {
  const pools = {
    default: { backends: [await startNginx()] },
    sockets: { backends: await Promise.all(["a", "b", "c"].map(startSocketIo)), "sticky-cookie": "tailcut" },
    grpc: {
      backends: await Promise.all([true, false].map(startGrpc)),
      "backend-protocol": "h2",
      policy: "no-cancel",
      replicas: 2,
    },
    nowhere: { backends: [`unix:${scratch}/absent.sock`], "backend-protocol": "h2" },
  };
  const routes = [
    { path: "/socket.io", pool: "sockets" },
    { path: "/test.Echo", pool: "grpc" },
    { path: "/test.Echo/Read", replicate: ["POST"] },
    { path: "/test.Nowhere", pool: "nowhere" },
  ];
  const config = { listen: "127.0.0.1:0", admin: "127.0.0.1:0", "drain-timeout": "1s", pools, routes };
  writeFileSync(`${scratch}/tailcut.yaml`, JSON.stringify(config));
  proxy =
    (await start("../../bin/tailcut", ["serve", "-c", `${scratch}/tailcut.yaml`], /listening on ([^,]+)/))[1] ?? "";
  client = new grpc.Client(proxy, grpc.credentials.createInsecure(), { "grpc.enable_http_proxy": 0 });
  cleanUps.push(() => client.close());
});

after(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
  rmSync(scratch, { recursive: true });
});

/** @type {(method: string, request: string, options?: grpc.CallOptions) => Promise<string | undefined>} */
const unaryCall = (method, request, options = {}) =>
  new Promise((resolve, reject) =>
    client.makeUnaryRequest(method, encode, decode, request, options, (error, answer) =>
      error ? reject(error) : resolve(answer),
    ),
  );

test("nginx with a plain gzip on compresses", LIMIT, async () => {
  const response = await fetch(`http://${proxy}/page.html`);

  assert.equal(response.headers.get("content-encoding"), "gzip");
  assert.equal(await response.text(), PAGE);
});

for (const upgrade of [false, true]) {
  test(`20 of 20 Socket.IO clients work ${upgrade ? "up to a WebSocket" : "by polling"}`, LIMIT, async () => {
    const visit = async () => {
      const socket = io(`http://${proxy}`, { withCredentials: true, forceNew: true, reconnection: false, upgrade });
      const upgraded = upgrade && new Promise((resolve) => socket.io.engine.once("upgrade", resolve));
      try {
        const name = await socket.emitWithAck("who");
        await upgraded;
        assert.equal(await socket.emitWithAck("who"), name);
        return name;
      } finally {
        socket.close();
      }
    };

    assert.ok(new Set(await Promise.all(Array.from({ length: 20 }, visit))).size > 1);
  });
}

test("gRPC: unary calls, with their statuses", LIMIT, async () => {
  const large = "x".repeat(1 << 20);

  assert.equal(await unaryCall("/test.Echo/Unary", "one"), "one");
  assert.ok((await unaryCall("/test.Echo/Unary", large)) === large);
  await assert.rejects(unaryCall("/test.Echo/Unary", "absent"), { code: grpc.status.NOT_FOUND, details: "no such" });
});

test("gRPC: the three sorts of stream", LIMIT, async () => {
  const letters = await client.makeServerStreamRequest("/test.Echo/Split", encode, decode, "abc").toArray();
  assert.deepEqual(letters, ["a", "b", "c"]);

  const joined = await new Promise((resolve) => {
    const call = client.makeClientStreamRequest("/test.Echo/Join", encode, decode, (_, answer) => resolve(answer));
    letters.forEach((letter) => call.write(letter));
    call.end();
  });
  assert.equal(joined, "abc");

  const chat = client.makeBidiStreamRequest("/test.Echo/Chat", encode, decode);
  assert.deepEqual(await once(chat, "data"), ["hello"]);
  chat.write("ping");
  assert.deepEqual(await once(chat, "data"), ["ping"]);
  assert.equal((await once(chat.end(), "status"))[0].code, grpc.status.OK);
});

test("gRPC: a deadline and a cancellation reach the server", LIMIT, async () => {
  const deadline = Date.now() + 600_000;
  const call = client.makeUnaryRequest("/test.Echo/Hang", encode, decode, "wait", { deadline }, () => {});
  const [seen] = await once(calls, "hanging");
  assert.ok(Math.abs(seen - deadline) < LIMIT.timeout);

  call.cancel();

  await once(calls, "cancelled");
});

test("gRPC: a refusal is a status", LIMIT, async () => {
  const refusal = { code: grpc.status.UNAVAILABLE, details: "tailcut: no backend responded" };

  await assert.rejects(unaryCall("/test.Nowhere/Call", ""), refusal);
});

test("gRPC: a quick UNAVAILABLE never beats a good copy of a read-only method", LIMIT, async () => {
  for (let call = 0; call < 50; call++) assert.equal(await unaryCall("/test.Echo/Read", `${call}`), `${call}`);
});
