// A GraphQL server, whose argument is its port. Each resolver waits as if for a database, and logs that it has run,
// and for which host.
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { createSchema, createYoga } from "graphql-yoga";

/** @type {(id: number) => {id: number, name: string}} */
const product = (id) => ({ id, name: `Product ${id}` });

/** @type {<T>(logged: string, millis: number, answer: (id: number) => T) => (parent: unknown, args: {id: number}, context: {request: Request}) => Promise<T>} */
const resolver =
  (logged, millis, answer) =>
  async (_, { id }, { request }) => {
    console.log(logged, request.headers.get("host"), id);
    await sleep(millis * (0.5 + Math.random()));
    return answer(id);
  };

const schema = createSchema({
  typeDefs: `
    type Product { id: Int!, name: String! }
    type Query { product(id: Int!): Product!, related(id: Int!): [Product!]! }
    type Mutation { order(id: Int!): Int! }`,
  resolvers: {
    Query: {
      product: resolver("read", 4, product),
      related: resolver("read", 20, (id) => Array.from({ length: 20 }, (_, i) => product(id + i))),
    },
    Mutation: { order: resolver("wrote", 8, (id) => id) },
  },
});

const server = createServer(createYoga({ schema }));
// Longer than any proxy keeps an idle connection in a run, as Node's operators are advised to set it.
server.keepAliveTimeout = 120_000;
server.listen(Number(process.argv[2]), "127.0.0.1", () => console.log("Listening"));
