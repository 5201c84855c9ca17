"use strict";

const assert = require("node:assert/strict");
const { after, before, test } = require("node:test");
const { Server, lot, next } = require("./server");

const SOON = { timeoutMs: 20_000 };
const server = new Server();
before(() => server.start());
after(() => server.close());

test("feeds give a snapshot and then changes, and survive a time-out", async () => {
  const [client, series] = [server.client("A"), server.freshSeries()];
  const [tops, orders] = [await client.streamTops({ series }), await client.streamOrderFeed({ series })];
  assert.equal((await tops.next()).snapshot, true);
  await assert.rejects(tops.next({ timeoutMs: 20 }), { code: "TIMED_OUT" });
  await client.buy({ series, size: 3, price: "1.00" });
  assert.deepEqual((await tops.next(SOON)).bid, lot(3, "1.00"));
  assert.equal((await orders.next(SOON)).status.state, "OPEN");
  const { displayed, exposed } = await orders.next(SOON);
  assert.deepEqual([displayed.side, displayed.size, exposed], ["BUY", 3, null]);
});

test("closing the client ends a loop", async () => {
  const client = server.client("B");
  const seen = [];
  for await (const top of await client.streamTops({ series: server.freshSeries() })) {
    seen.push(top);
    setImmediate(() => client.close());
  }
  assert.equal(seen.length, 1);
});

test("reports, trades and orders carry on across a crash", async () => {
  const [buyer, seller, series] = [server.client("C"), server.client("D"), server.freshSeries()];
  const [reports, trades] = [await buyer.streamReports(), await buyer.streamTrades({ series })];
  await seller.sell({ series, size: 10, price: "1.00" });
  const first = await buyer.buy({ series, size: 1, price: "1.00" });
  await server.stop("SIGKILL");
  const [second] = await Promise.all([buyer.buy({ series, size: 2, price: "1.00" }), server.start()]);
  for (const report of [...first.reports, ...second.reports])
    assert.deepEqual(await reports.next(SOON), report);
  assert.deepEqual([(await next(trades, "trade")).size, (await next(trades, "trade")).size], [1, 2]);
  await assert.rejects(reports.next({ timeoutMs: 50 }), { code: "TIMED_OUT" });
  const resumed = await buyer.streamReports({ after: 1, journalId: reports.journalId });
  assert.equal((await resumed.next(SOON)).sequence, 2);
});

test("another journal is noticed by streams and by retries", async () => {
  const [client, series] = [server.client("E"), server.freshSeries()];
  await client.buy({ series, size: 1, price: "1.00" });
  const reports = await client.streamReports();
  await server.stop();
  const retried = client.buy({ series, size: 1, price: "1.00", clientOrderId: "again" });
  await Promise.all([
    assert.rejects(retried, { code: "JOURNAL_CHANGED", requestId: "again" }),
    server.start("new"),
  ]);
  await assert.rejects(reports.next(SOON), { code: "JOURNAL_CHANGED" });
  assert.deepEqual(await client.orders({ includeFinished: true }), []);
});
