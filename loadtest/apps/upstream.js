// Stands in for a remote service, whose argument is its port. A call's median time is 60 ms. Half of the variance of its
// logarithm belongs to the record that is asked for, and half is luck.
import { createServer } from "node:http";
import { uniformOf } from "./random.js";

/** A lognormal factor, by Box and Muller's method. @type {(u: number, v: number) => number} */
const factor = (u, v) => Math.exp(0.5 * Math.sqrt(-2 * Math.log(u)) * Math.cos(2 * Math.PI * v));

createServer(({ url }, response) => {
  const size = factor(uniformOf(`u${url}`), uniformOf(`v${url}`));
  const luck = factor(1 - Math.random(), Math.random());
  setTimeout(() => response.end(JSON.stringify({ url, text: "word ".repeat(200) })), 60 * size * luck);
}).listen(Number(process.argv[2]), "127.0.0.1", () => console.log("Listening"));
