// The real server, for one test file or one test. EXCHANGE_PYTHON names the Python that has it installed.
"use strict";

const { execFileSync, spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const readline = require("node:readline");
const { Client } = require("..");

const PYTHON =
  process.env.EXCHANGE_PYTHON ?? path.join(__dirname, "..", "..", "..", ".venv", "bin", "python");
const SERIES = Array.from({ length: 20 }, (_, index) => `XYZ350119C000${50 + index}000`);

/** A side of the top of book that has no customers' size. */
const lot = (size, price) => ({ size, price, customerSize: 0, professionalSize: 0 });

/** The field `kind` of a stream's next item that has it. */
async function next(stream, kind) {
  for (;;) {
    const item = await stream.next({ timeoutMs: 20_000 });
    if (item[kind]) return item[kind];
  }
}

class Server {
  #folder = fs.mkdtempSync(path.join(os.tmpdir(), "exchange-"));
  #unused = [...SERIES];
  #clients = [];
  #process;
  address = "127.0.0.1:0";

  /** Starts on the port that it had before. `data` names the journal, so another name loses the first. */
  async start(data = "data") {
    const settings = path.join(this.#folder, "settings.toml");
    fs.writeFileSync(settings, `[classes.XYZ]\nincrements = "penny"\nseries = ${JSON.stringify(SERIES)}\n`);
    const options = ["--config", settings, "--data", path.join(this.#folder, data), "--clock", "virtual"];
    const command = ["-m", "exchange", "serve", "--until-stdin-closes", "--port", this.address.split(":")[1]];
    this.#process = spawn(PYTHON, [...command, ...options]);
    let log = "";
    this.#process.stderr.on("data", (text) => (log += text));
    for await (const line of readline.createInterface(this.#process.stdout)) {
      if (line.startsWith("Listening on ")) return void (this.address = line.split(" ")[2]);
    }
    throw new Error(`the exchange did not start:\n${log}`);
  }

  async stop(signal = "SIGTERM") {
    if (this.#process.kill(signal)) await once(this.#process, "exit");
  }

  async close() {
    for (const client of this.#clients) client.close();
    await this.stop();
    fs.rmSync(this.#folder, { recursive: true });
  }

  client(member, options = {}) {
    this.#clients.push(new Client(this.address, { member, ...options }));
    return this.#clients.at(-1);
  }

  /** Runs `exchange ops`, since this client has no operations. */
  ops(...words) {
    execFileSync(PYTHON, ["-m", "exchange", "ops", ...words, "--server", this.address]);
  }

  freshSeries() {
    return this.#unused.shift();
  }
}

module.exports = { Server, lot, next };
