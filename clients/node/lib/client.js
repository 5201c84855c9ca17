// The client's calls. index.d.ts documents them.
"use strict";

const { Connection } = require("./connection");
const { ExchangeError } = require("./errors");
const requests = require("./requests");
const results = require("./results");
const { Stream } = require("./stream");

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
  #connection;

  constructor(address = "127.0.0.1:50051", options = {}) {
    this.#connection = new Connection(address, options);
  }

  close() {
    this.#connection.close();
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
    return results.outcome(await this.#connection.callOnce("SubmitQuotes", requests.quotes(quotes)));
  }

  async withdrawQuotes(options = {}) {
    return results.outcome(await this.#connection.call("WithdrawQuotes", requests.withdrawal(options)));
  }

  async killSwitch() {
    return results.outcome(await this.#connection.call("KillSwitch", {}));
  }

  async order(which) {
    return results.order((await this.#connection.call("GetOrder", requests.lookUp(which))).order);
  }

  async orders(options = {}) {
    return (await this.#pages("ListOrders", requests.listOrders(options), "orders")).map(results.order);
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
    return (await this.#pages("ListSeries", requests.filtered(filter), "series")).map(results.series);
  }

  async top(series) {
    const [found] = await this.tops({ series: [series] });
    if (!found) throw new ExchangeError("NOT_FOUND", `'${series}' is not listed`);
    return found;
  }

  async tops(filter) {
    return Stream.snapshot(this.#connection, TOPS(filter));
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
    return Stream.snapshot(this.#connection, AWAY_MARKETS(filter));
  }

  async streamReports(options) {
    return Stream.open(this.#connection, REPORTS(options));
  }

  async streamDropCopy(options) {
    return Stream.open(this.#connection, DROP_COPY(options));
  }

  async streamTops(filter) {
    return Stream.open(this.#connection, TOPS(filter));
  }

  async streamAwayMarkets(filter) {
    return Stream.open(this.#connection, AWAY_MARKETS(filter));
  }

  async streamTrades(options) {
    return Stream.open(this.#connection, TRADES(options));
  }

  async streamOrderFeed(options) {
    return Stream.open(this.#connection, ORDER_FEED(options));
  }

  async streamDepth(options) {
    return Stream.open(this.#connection, DEPTH(options));
  }

  async streamSpreadFeed(options) {
    return Stream.open(this.#connection, SPREAD_FEED(options));
  }

  async publishAwayQuotes(quotes = []) {
    const response = await this.#connection.callOnce("PublishAwayQuotes", requests.awayQuotes(quotes));
    return response.rejections.map(results.rejection);
  }

  async publishStockQuotes(quotes) {
    const response = await this.#connection.callOnce("PublishStockQuotes", requests.stockQuotes(quotes));
    return response.rejections.map(results.rejection);
  }

  async advanceClock({ milliseconds }) {
    if (!Number.isSafeInteger(milliseconds)) throw new TypeError("milliseconds must be a whole number");
    const duration = String(BigInt(milliseconds) * 1_000_000n);
    return results.time((await this.#connection.callOnce("AdvanceClock", { duration })).time);
  }

  async #enter(method, request, id = request.requestId) {
    return results.outcome(await this.#connection.callWithId(method, request, id));
  }

  /** The snapshot of a feed that could also be resumed. */
  async #now(resumable, filter) {
    return Stream.snapshot(this.#connection, { ...resumable(), request: requests.filtered(filter) });
  }

  async #pages(method, request, field) {
    const pages = [];
    let pageToken = "";
    do {
      const page = await this.#connection.call(method, { ...request, pageToken });
      pages.push(page[field]);
      pageToken = page.nextPageToken;
    } while (pageToken);
    return pages.flat();
  }
}

module.exports = { Client };
