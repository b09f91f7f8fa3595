// Prints a presigned S3 target, with a session's token, for each path. The arguments are the key's id, its secret, the
// host and the paths.
import { createHash, createHmac } from "node:crypto";

const [id, secret, host, ...paths] = process.argv.slice(2);
const time = new Date().toISOString().replace(/[-:]|\.\d+/g, "");
const scope = [time.slice(0, 8), "us-east-1", "s3", "aws4_request"];
const query = new URLSearchParams({
  "X-Amz-Algorithm": "AWS4-HMAC-SHA256",
  "X-Amz-Credential": [id, ...scope].join("/"),
  "X-Amz-Date": time,
  "X-Amz-Expires": "3600",
  "X-Amz-Security-Token": "a/session+token",
  "X-Amz-SignedHeaders": "host",
});

for (const path of paths) {
  const request = ["GET", path, query, `host:${host}\n`, "host", "UNSIGNED-PAYLOAD"].join("\n");
  const text = ["AWS4-HMAC-SHA256", time, scope.join("/"), createHash("sha256").update(request).digest("hex")];
  /** @type {Buffer} */
  let signature = Buffer.from(`AWS4${secret}`);
  for (const part of [...scope, text.join("\n")]) signature = createHmac("sha256", signature).update(part).digest();
  console.log(`${path}?${query}&X-Amz-Signature=${signature.toString("hex")}`);
}
