// Run by tests/partitions/test_node.py, which has the servers: `node cluster.js ADDRESS`. It reads a line
// whenever it has asked for something to be done to them.
"use strict";

const assert = require("node:assert/strict");
const readline = require("node:readline");
const { Client } = require("..");

const SERIES = ["AAA", "BBBW", "CCC"].map((root) => `${root}350119C00050000`);
const BID = { size: 1, price: "0.10" };
const SOON = { timeoutMs: 60_000 };
const answers = readline.createInterface(process.stdin);
const lines = answers[Symbol.asyncIterator]();

const partition = ({ orderId }) => Math.floor(orderId / 1e12);
const byPartition = (reports) => reports.toSorted((a, b) => partition(a.order) - partition(b.order));

async function ask(what) {
  console.log(what);
  return (await lines.next()).value;
}

async function routing(client, other) {
  const orders = [];
  for (const series of SERIES) orders.push((await client.buy({ series, ...BID })).order);
  assert.deepEqual(orders.map(partition), [0, 1, 2]);
  assert.deepEqual(await other.orders(), orders);
  assert.ok((await other.replace({ clientOrderId: orders[2].terms.clientOrderId, size: 2 })).accepted);
  assert.ok((await other.cancel({ orderId: orders[1].orderId })).accepted);
  const quotes = SERIES.map((series) => ({ series, offer: "1.10", offerSize: 5 }));
  assert.equal(
    (await client.quote([...quotes, { series: "CCC990101C00001000" }])).rejection.reason,
    "UNKNOWN_SERIES",
  );
  assert.deepEqual(
    (await client.tops({ series: SERIES })).map((top) => top.offer.size),
    [5, 5, 5],
  );
  await client.withdrawQuotes();
  assert.ok((await client.tops()).every((top) => !top.offer));
  const listed = (await client.directory()).map((each) => each.series);
  assert.deepEqual([listed.length, listed], [7, listed.toSorted()]);
  const [series, owner] = (await ask("add a class")).split(" ");
  assert.equal(partition((await client.buy({ series, ...BID })).order), Number(owner));
  assert.equal((await other.top(series)).bid.size, 1);
}

async function resuming(client) {
  let stream = await client.streamReports();
  const [sent, seen] = [[], []];
  for (const series of SERIES) sent.push(...(await client.buy({ series, ...BID })).reports);
  while (seen.length < sent.length) {
    stream.close();
    stream = await client.streamReports({ after: stream.position });
    seen.push(await stream.next(SOON));
  }
  assert.deepEqual(byPartition(seen), sent);
  await assert.rejects(stream.next({ timeoutMs: 50 }), { code: "TIMED_OUT" });
  await assert.rejects(client.streamReports({ after: 1 }), /its own sequence/);
  return stream;
}

async function failingOver(client, stream) {
  await ask("freeze partition 1");
  const { reports } = await client.buy({ series: SERIES[1], ...BID });
  for (const report of reports) assert.deepEqual(await stream.next(SOON), report);
  await client.killSwitch();
  assert.deepEqual(await client.orders(), []);
}

async function main(address) {
  const [client, other] = [new Client(address, SOON), new Client(address, SOON)];
  try {
    await routing(client, other);
    await failingOver(client, await resuming(client));
    console.log("done");
  } finally {
    for (const each of [client, other, answers]) each.close();
  }
}

main(process.argv[2]);
