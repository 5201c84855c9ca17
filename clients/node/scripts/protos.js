// The repository keeps one copy of the protos. A package needs its own, so it exists only during `npm pack`.
"use strict";

const fs = require("node:fs");
const path = require("node:path");

const copy = path.join(__dirname, "..", "protos");
fs.rmSync(copy, { recursive: true, force: true });
if (process.argv[2] === "copy") {
  fs.cpSync(path.join(__dirname, "..", "..", "..", "protos", "exchange"), path.join(copy, "exchange"), {
    recursive: true,
  });
}
