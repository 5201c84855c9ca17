// Auctions, crosses and Complex Orders.
"use strict";

const assert = require("node:assert/strict");
const { after, before, test } = require("node:test");
const { Server, lot, next } = require("./server");

const server = new Server();
before(() => server.start());
after(() => server.close());

const elapse = () => server.client("OPS").advanceClock({ milliseconds: 100 });
const pair = (buy, sell) => [
  { series: buy, side: "BUY", ratio: 1 },
  { series: sell, side: "SELL", ratio: 1 },
];

test("a PIM is broadcast, answered, improved and safely repeated", async () => {
  const [broker, rival, series] = [server.client("A"), server.client("B"), server.freshSeries()];
  const feed = await rival.streamOrderFeed({ series });
  const pim = { mechanism: "pim", side: "buy", series, size: 100, price: "1.06", share: 0 };
  const { order, contras } = await broker.submitAuction({ ...pim, clientOrderId: "p" });
  assert.equal((await broker.submitAuction({ ...pim, clientOrderId: "p" })).repeated, true);
  const { auctionId, mechanism, side, size, price } = await next(feed, "auction");
  assert.deepEqual([auctionId, mechanism, side, size, price], [order.orderId, "PIM", "BUY", 100, "1.06"]);
  const response = await rival.sell({ series, size: 100, price: "1.05", auctionId });
  assert.equal((await broker.replace({ orderId: contras[0].orderId, price: "1.05" })).accepted, true);
  await elapse();
  assert.deepEqual(await next(feed, "auctionEnd"), { auctionId, mechanism, ending: "TIMER" });
  assert.equal((await rival.order({ orderId: response.order.orderId })).filled, 100);
});

test("a Block Order hides its terms", async () => {
  const [client, series] = [server.client("C"), server.freshSeries()];
  const hidden = { hideSide: true, hidePrice: true, hideSize: true };
  await client.submitAuction({ mechanism: "BLOCK", side: "SELL", series, size: 50, price: "1", ...hidden });
  const { side, size, price } = await next(await client.streamOrderFeed({ series }), "auction");
  assert.deepEqual([side, size, price], [null, null, null]);
});

test("a QCC with Stock waits for the broker-dealer", async () => {
  const [client, series] = [server.client("D"), server.freshSeries()];
  const reports = await client.streamReports();
  const outcome = await client.submitAuction({
    ...{ mechanism: "QCC", side: "BUY", series, size: 1000, price: "1.00" },
    contras: [{ size: 600, account: "A1" }, { size: 400 }],
    stock: { side: "sell", shares: 50_000, price: "50.00" },
  });
  assert.deepEqual([outcome.order.away, ...outcome.contras.map((each) => each.away)], [1000, 600, 400]);
  assert.ok(await next(reports, "stockId"));
  await elapse();
  assert.equal((await next(reports, "execution")).mechanism, "QCC");
});

test("a net price of zero is a price, and the Spread Feed resumes after a restart", async () => {
  const [buyer, seller] = [server.client("E"), server.client("F")];
  const [low, high] = [server.freshSeries(), server.freshSeries()];
  for (const series of [low, high]) {
    await server.client("MM").quote({ series, bid: "1.00", bidSize: 10, offer: "1.20", offerSize: 10 });
  }
  const feed = await seller.streamSpreadFeed({ series: low });
  const { order, reports } = await buyer.buy({ legs: pair(low, high), size: 5, price: "0" });
  assert.deepEqual([order.terms.price, order.bookedPrice], ["0.00", "0.00"]);
  assert.deepEqual(
    reports.map((report) => report.price),
    [null, "0.00"],
  );
  const { legs } = await next(feed, "added");
  assert.deepEqual(legs, order.terms.legs);
  assert.deepEqual(await next(feed, "top"), { bid: lot(5, "0.00"), offer: null });
  assert.equal((await seller.spreads({ series: high })).filter((item) => item.displayed).length, 1);
  const sold = await seller.sell({ legs, size: 5, orderType: "MARKET" });
  const fill = sold.reports.find((report) => report.execution);
  assert.deepEqual([sold.order.terms.price, fill.price], [null, "0.00"]);
  assert.deepEqual(
    fill.execution.legs.map((leg) => [leg.series, leg.side, leg.size]),
    [
      [low, "SELL", 5],
      [high, "BUY", 5],
    ],
  );
  await server.stop();
  await server.start();
  assert.equal((await next(feed, "trade")).legs.length, 2);
  assert.equal(await next(feed, "removed"), true);
});

test("a Complex Order keeps its terms as written", async () => {
  const [client, low, high] = [server.client("G"), server.freshSeries(), server.freshSeries()];
  const given = { legs: pair(high, low), price: "-0.50", doNotTradeThrough: true, expose: true };
  const { order, rejection } = await client.buy({ size: 1, ...given });
  assert.equal(rejection, null);
  assert.deepEqual({ ...order.terms, ...given }, order.terms);
});

test("stock quotes are published or refused", async () => {
  const quotes = ["XYZ", "NONE"].map((underlying) => ({ underlying, bid: "49.99", offer: "50.01" }));
  assert.equal((await server.client("OPS").publishStockQuotes(quotes)).length, 1);
});

test("mistakes are caught before anything is sent", async () => {
  const [client, terms] = [server.client("H"), { side: "BUY", size: 1, price: "1" }];
  await assert.rejects(client.submit(terms), /'series' or, for a Complex Order, 'legs'/);
  await assert.rejects(client.submit({ ...terms, legs: [{ series: "XYZ" }] }), /missing argument 'side'/);
  await assert.rejects(client.submitAuction({ ...terms, series: "X" }), /missing argument 'mechanism'/);
  const contras = { price: "1" };
  await assert.rejects(client.submitAuction({ ...terms, mechanism: "PIM", contras }), /unknown argument/);
});
