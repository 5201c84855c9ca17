"use strict";

const assert = require("node:assert/strict");
const { after, before, test } = require("node:test");
const { Client, ExchangeError } = require("..");
const { toDollars, toUnits } = require("../lib/prices");
const { enums } = require("../lib/schema");
const { Server, lot } = require("./server");

const server = new Server();
before(() => server.start());
after(() => server.close());

test("prices convert exactly", () => {
  const prices = ["0.00", "0.0001", "1.15", "1.105", "-0.05", "99999999999999.9999"];
  assert.deepEqual(
    prices.map((price) => toDollars(toUnits(price))),
    prices,
  );
  assert.deepEqual(
    [".5", "$2", "1.150000"].map((price) => toUnits(price)),
    ["5000", "20000", "11500"],
  );
  for (const bad of ["", ".", "1e3", "1,15", "1.00001"]) assert.throws(() => toUnits(bad), RangeError);
});

test("an enum value from a newer server is unrecognized", () => {
  assert.equal(enums.ReportKind.name(999), "UNRECOGNIZED");
});

test("two members trade", async () => {
  const series = server.freshSeries();
  await server.client("A").sell({ series, size: 10, price: "1.15" });
  const { accepted, order, reports } = await server.client("B").buy({ series, size: 4, price: "1.20" });
  assert.deepEqual(
    [accepted, order.status, order.finished, order.filledValue],
    [true, "FILLED", true, "4.60"],
  );
  const fill = reports.at(-1);
  assert.deepEqual(
    [fill.kind, fill.size, fill.price, fill.execution.liquidity],
    ["FILL", 4, "1.15", "TAKER"],
  );
  const top = await server.client("B").top(series);
  assert.deepEqual([top.bid, top.offer], [null, lot(6, "1.15")]);
});

test("an order is replaced, looked up, listed and cancelled", async () => {
  const [client, series] = [server.client("C"), server.freshSeries()];
  const terms = { series, size: 5, price: "1.00", clientOrderId: "mine", displaySize: 2 };
  const { order } = await client.buy(terms);
  assert.equal((await client.buy(terms)).repeated, true);
  await client.replace({ clientOrderId: "mine", price: "1.01", displaySize: 0 });
  assert.equal((await client.order({ orderId: order.orderId })).displayedPrice, "1.01");
  assert.equal((await client.displayedOrders({ series }))[0].displayed.size, 5);
  assert.equal((await client.cancel({ orderId: order.orderId })).order.status, "CANCELLED");
  assert.deepEqual(await client.orders(), []);
  assert.equal((await client.orders({ includeFinished: true })).length, 1);
});

test("a rejection is a value, and a failure is an error", async () => {
  const client = server.client("D");
  const { accepted, rejection } = await client.buy({ series: "ABC350119C00050000", size: 1, price: "1" });
  assert.deepEqual([accepted, rejection.reason], [false, "UNKNOWN_SERIES"]);
  await assert.rejects(client.order({ clientOrderId: "none" }), (error) => {
    return error instanceof ExchangeError && error.code === "NOT_FOUND";
  });
});

test("mistakes are refused before anything is sent", async () => {
  const [client, series] = [server.client("E"), server.freshSeries()];
  const terms = { series, size: 1, price: "1.15" };
  await assert.rejects(client.buy({ ...terms, price: 1.15 }), /must be a string/);
  await assert.rejects(client.buy({ ...terms, price: undefined }), /needs a price/);
  await assert.rejects(client.buy({ ...terms, size: 1.5 }), /whole number/);
  await assert.rejects(client.buy({ ...terms, route: "FIND" }), /unknown argument 'route'/);
  await assert.rejects(client.buy({ ...terms, routing: "FOUND" }), /choose from DNR, FIND, SRCH/);
  await assert.rejects(client.cancel({}), /either orderId or clientOrderId/);
  assert.deepEqual(await client.orders({ includeFinished: true }), []);
});

test("a token needs TLS beyond loopback", () => {
  assert.throws(() => new Client("exchange.invalid:1", { token: "secret" }), /clear text/);
});

test("quotes rest until they are withdrawn", async () => {
  const [maker, series] = [server.client("MM"), server.freshSeries()];
  assert.equal(
    (await maker.quote({ series, bid: "1.00", bidSize: 7, offer: "1.10", offerSize: 8 })).accepted,
    true,
  );
  assert.deepEqual((await maker.top(series)).nationalBid, lot(7, "1.00"));
  await maker.withdrawQuotes();
  assert.equal((await maker.top(series)).bid, null);
});

test("a FIND order is filled away once the clock moves", async () => {
  const [client, series] = [server.client("F"), server.freshSeries()];
  assert.deepEqual(
    await server.client("CBOE").publishAwayQuotes({ series, offer: "1.10", offerSize: 9 }),
    [],
  );
  const markets = await client.awayMarkets({ series });
  assert.deepEqual(markets.find((market) => market.venue === "CBOE").offer, lot(9, "1.10"));
  const { orderId } = (await client.buy({ series, size: 5, price: "1.10", routing: "find" })).order;
  await assert.rejects(client.wait({ orderId, timeoutMs: 20 }), { code: "TIMED_OUT" });
  const waiting = client.wait({ orderId, timeoutMs: 10_000 });
  await client.advanceClock({ milliseconds: 2000 });
  assert.equal((await waiting).filledValue, "5.50");
});

test("the directory describes each series", async () => {
  const [entry, ...others] = await server.client("G").directory({ series: "xyz   350119c00050000" });
  assert.deepEqual([entry.strike, entry.right, entry.expiry, others], ["50.00", "CALL", "2035-01-19", []]);
});
