import { createHash } from "node:crypto";

/** A number between 0 and 1 that depends only on the key. @type {(key: string) => number} */
export const uniformOf = (key) => (createHash("sha256").update(key).digest().readUInt32BE() + 0.5) / 2 ** 32;
