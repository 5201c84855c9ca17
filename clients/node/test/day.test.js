"use strict";

const assert = require("node:assert/strict");
const { after, before, test } = require("node:test");
const { Server, next } = require("./server");

const server = new Server();
before(() => server.start());
after(() => server.close());

test("every term reaches the server", async () => {
  const [client, series] = [server.client("A"), server.freshSeries()];
  for (const given of [
    { price: "1.00", timeInForce: "GTD", expireDate: "2034-01-05", positionEffect: "CLOSE" },
    { price: "1.00", displaySize: 3, refresh: "ANY_EXECUTION", refreshRange: 1 },
    { price: "1.00", addLiquidity: "REPRICE", account: "A1", giveUp: "G1", cmta: "C1" },
    { price: "2.10", stopPrice: "2.00" },
    { orderType: "MARKET", timedCancel: true },
  ]) {
    const { rejection, order } = await client.buy({ series, size: 9, ...given });
    assert.equal(rejection, null);
    assert.deepEqual({ ...order.terms, ...given }, order.terms);
  }
});

test("a stop is held and replaced, and the Kill Switch cancels it", async () => {
  const [client, series] = [server.client("B"), server.freshSeries()];
  const { order } = await client.buy({ series, size: 1, orderType: "MARKET", stopPrice: "2" });
  assert.deepEqual([order.held, order.awaitsElection, order.port], [true, true, "FIX"]);
  const replaced = await client.replace({ orderId: order.orderId, stopPrice: "2.05" });
  assert.equal(replaced.order.terms.stopPrice, "2.05");
  const { reports } = await client.killSwitch();
  assert.equal(reports.find((report) => report.cancelReason).cancelReason, "KILL_SWITCH");
  assert.equal(reports.find((report) => report.restriction).restriction.restriction, "KILL_SWITCH");
});

test("depth shows quotes, orders and trades, and a fill has its fee", async () => {
  const [maker, client, series] = [server.client("MM"), server.client("C"), server.freshSeries()];
  server.ops("set-fees", "--rate", "-0.25");
  await client.sell({ series, size: 2, price: "1.10", capacity: "priority_customer" });
  await maker.quote({ series, bid: "1.10", bidSize: 7, postOnly: "reprice" });
  assert.equal((await client.top(series)).offer.customerSize, 2);
  const entries = (await client.depth({ series })).flatMap((item) => item.entry ?? []);
  const quote = entries.find((entry) => entry.isQuote);
  assert.deepEqual([entries.length, quote.side, quote.size, quote.price], [2, "BUY", 7, "1.09"]);
  const depth = await client.streamDepth({ series });
  const { execution } = (await client.sell({ series, size: 4, price: "1.09" })).reports.at(-1);
  assert.equal(execution.fee, "-1.00");
  const plain = { opening: false, mechanism: null, legs: [], leggedIn: false };
  const sale = { tradeId: execution.tradeId, size: 4, price: "1.09", ...plain };
  assert.deepEqual([await next(depth, "trade"), (await client.top(series)).lastTrade], [sale, sale]);
  assert.deepEqual(await next(depth, "entry"), { ...quote, size: 3 });
});

test("price discovery shows its imbalance", async () => {
  const [client, series] = [server.client("D"), server.freshSeries()];
  server.ops("halt", series);
  const orders = await client.streamOrderFeed({ series });
  assert.equal((await next(orders, "status")).state, "HALTED");
  await client.buy({ series, size: 30, price: "1.50" });
  await server.client("MM").quote({ series, bid: "1.00", bidSize: 10, offer: "1.10", offerSize: 10 });
  server.ops("resume", series);
  const imbalance = await next(orders, "imbalance");
  assert.equal(imbalance.side, "BUY");
  assert.deepEqual((await client.top(series)).imbalance, imbalance);
});
