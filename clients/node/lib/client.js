// The client's calls. index.d.ts documents them.
"use strict";

const { ExchangeError } = require("./errors");
const requests = require("./requests");
const results = require("./results");
const { Router } = require("./router");
const { Stream, bySeries } = require("./stream");

const feed =
  (method, field, read, build) =>
  (options = {}) => ({ method, field, read, request: build(options) });
const REPORTS = feed("StreamReports", "reports", results.report, requests.resumed);
const DROP_COPY = feed("StreamDropCopy", "reports", results.report, requests.resumed);
const TOPS = feed("StreamTopOfBook", "tops", results.top, requests.filtered);
const AWAY_MARKETS = feed("WatchAwayQuotes", "markets", results.awayMarket, requests.filtered);
const TRADES = feed("StreamTrades", "items", results.tradeFeedItem, requests.filteredAndResumed);
const ORDER_FEED = feed("StreamOrderFeed", "items", results.orderFeedItem, requests.filteredAndResumed);
const DEPTH = feed("StreamDepth", "items", results.depthItem, requests.filteredAndResumed);
const SPREAD_FEED = feed("StreamSpreadFeed", "items", results.spreadFeedItem, requests.filteredAndResumed);

class Client {
  #router;

  constructor(address = "127.0.0.1:50051", options = {}) {
    this.#router = new Router(address, options);
  }

  close() {
    this.#router.close();
  }

  async submit(terms) {
    const request = requests.order(terms);
    return this.#enter("SubmitOrder", request, request.terms.clientOrderId);
  }

  async buy(terms) {
    return this.submit({ ...terms, side: "BUY" });
  }

  async sell(terms) {
    return this.submit({ ...terms, side: "SELL" });
  }

  async submitAuction(terms) {
    const request = requests.auction(terms);
    return this.#enter("SubmitAuction", request, request.terms.clientOrderId);
  }

  async cancel(which) {
    return this.#enter("CancelOrder", requests.cancel(which));
  }

  async replace(changes) {
    return this.#enter("ReplaceOrder", requests.replace(changes));
  }

  async quote(quotes) {
    return this.#outcome("callOnce", "SubmitQuotes", requests.quotes(quotes));
  }

  async withdrawQuotes(options = {}) {
    return this.#outcome("call", "WithdrawQuotes", requests.withdrawal(options));
  }

  async killSwitch() {
    return this.#outcome("call", "KillSwitch", {});
  }

  async order(which) {
    const [response] = await this.#router.send("call", "GetOrder", requests.lookUp(which));
    return results.order(response.order);
  }

  async orders(options = {}) {
    return (await this.#router.list("ListOrders", requests.listOrders(options), "orders")).map(results.order);
  }

  async wait({ timeoutMs, ...which }) {
    if (typeof timeoutMs !== "number") throw new TypeError("wait needs timeoutMs; Infinity waits for ever");
    const deadline = Date.now() + timeoutMs;
    const reports = await this.streamReports();
    try {
      let order = await this.order(which);
      while (!order.finished) {
        const report = await reports.next({ timeoutMs: deadline - Date.now() });
        if (report.order?.orderId === order.orderId && report.order.finished) order = report.order;
      }
      return order;
    } finally {
      reports.close();
    }
  }

  async directory(filter = {}) {
    const listed = await this.#router.list("ListSeries", requests.filtered(filter), "series");
    return listed.map(results.series).sort(bySeries);
  }

  async top(series) {
    const [found] = await this.tops({ series: [series] });
    if (!found) throw new ExchangeError("NOT_FOUND", `'${series}' is not listed`);
    return found;
  }

  async tops(filter) {
    return Stream.snapshot(this.#router, TOPS(filter));
  }

  async displayedOrders(filter = {}) {
    return (await this.#now(ORDER_FEED, filter)).filter((item) => item.displayed);
  }

  async depth(filter = {}) {
    return this.#now(DEPTH, filter);
  }

  async spreads(filter = {}) {
    return this.#now(SPREAD_FEED, filter);
  }

  async awayMarkets(filter) {
    return Stream.snapshot(this.#router, AWAY_MARKETS(filter));
  }

  async streamReports(options) {
    return Stream.open(this.#router, REPORTS(options));
  }

  async streamDropCopy(options) {
    return Stream.open(this.#router, DROP_COPY(options));
  }

  async streamTops(filter) {
    return Stream.open(this.#router, TOPS(filter));
  }

  async streamAwayMarkets(filter) {
    return Stream.open(this.#router, AWAY_MARKETS(filter));
  }

  async streamTrades(options) {
    return Stream.open(this.#router, TRADES(options));
  }

  async streamOrderFeed(options) {
    return Stream.open(this.#router, ORDER_FEED(options));
  }

  async streamDepth(options) {
    return Stream.open(this.#router, DEPTH(options));
  }

  async streamSpreadFeed(options) {
    return Stream.open(this.#router, SPREAD_FEED(options));
  }

  async publishAwayQuotes(quotes = []) {
    return this.#publish("PublishAwayQuotes", requests.awayQuotes(quotes));
  }

  async publishStockQuotes(quotes) {
    return this.#publish("PublishStockQuotes", requests.stockQuotes(quotes));
  }

  async advanceClock({ milliseconds }) {
    if (!Number.isSafeInteger(milliseconds)) throw new TypeError("milliseconds must be a whole number");
    const duration = String(BigInt(milliseconds) * 1_000_000n);
    const [response] = await this.#router.send("callOnce", "AdvanceClock", { duration });
    return results.time(response.time);
  }

  async #enter(method, request, requestId = request.requestId) {
    try {
      return await this.#outcome("callWithId", method, request);
    } catch (error) {
      // A copy, since callers that waited for the same greeting or search share its error.
      throw error instanceof ExchangeError
        ? Object.assign(new ExchangeError(error.code, error.message), { requestId })
        : error;
    }
  }

  /** Only quotes can have an outcome from each of several partitions. */
  async #outcome(way, method, request) {
    const parts = (await this.#router.send(way, method, request)).map(results.outcome);
    const { accepted, rejection } = parts.find((part) => part.rejection) ?? parts[0];
    return { ...parts[0], accepted, rejection, reports: parts.flatMap((part) => part.reports) };
  }

  async #publish(method, request) {
    const responses = await this.#router.send("callOnce", method, request);
    return responses.flatMap((response) => response.rejections.map(results.rejection));
  }

  /** The snapshot of a feed that could also be resumed. */
  async #now(resumable, filter) {
    return Stream.snapshot(this.#router, { ...resumable(), request: requests.filtered(filter) });
  }
}

module.exports = { Client };
