// The client, and what its calls take. Fields are those of the protos, which explain each.

import type {
  Capacity,
  Mechanism,
  OrderType,
  PositionEffect,
  PostOnly,
  Refresh,
  Routing,
  Side,
  TimeInForce,
} from "./enums";
import type {
  AwayMarket,
  DepthItem,
  Order,
  OrderFeedItem,
  Outcome,
  Price,
  Rejection,
  Report,
  Series,
  SpreadFeedItem,
  TopOfBook,
  TradeFeedItem,
} from "./results";

export * from "./enums";
export * from "./results";

/** An enum in an argument, where lower case will do. */
type Given<T extends string> = T | Lowercase<T>;

export interface ClientOptions {
  /** Who is calling, for a server without tokens. */
  member?: string;
  token?: string;
  /** Use TLS with the usual certificate authorities. */
  tls?: boolean;
  /** Use TLS with the authorities in this PEM text. */
  ca?: string | Uint8Array;
  /** Send the token without TLS, even beyond loopback. */
  allowPlaintextToken?: boolean;
  /** For a call with its retries. The default is 10,000. */
  timeoutMs?: number;
  /** How long a broken stream tries to resume. The default is 60,000. */
  reconnectTimeoutMs?: number;
}

/** As the strategy's buyer trades it. For stock, `series` is the underlying and `ratio` counts 100s. */
export interface NewLeg {
  series: string;
  side: Given<Side>;
  /** The default is 1. */
  ratio?: number;
}
/** An order that takes the other side, at the same price. Each of a QCC's several needs a `size`. */
export interface Contra {
  size?: number;
  capacity?: Given<Capacity>;
  doNotTradeThrough?: boolean;
  positionEffect?: Given<PositionEffect>;
  account?: string;
  giveUp?: string;
  cmta?: string;
  clientOrderId?: string;
}
/** It needs `series` or `legs`, and either `price` or `orderType: "MARKET"`. */
export interface NewOrder extends Contra {
  series?: string;
  legs?: readonly NewLeg[];
  size: number;
  /** A Complex Order's is a net price, which may be "0" or negative. */
  price?: Price;
  orderType?: Given<OrderType>;
  timeInForce?: Given<TimeInForce>;
  routing?: Given<Routing>;
  iso?: boolean;
  allOrNone?: boolean;
  displaySize?: number;
  preferred?: string;
  attributable?: boolean;
  stopPrice?: Price;
  /** The last day of a GTD order, such as "2026-01-05". */
  expireDate?: string;
  addLiquidity?: Given<PostOnly>;
  refresh?: Given<Refresh>;
  refreshRange?: number;
  timedCancel?: boolean;
  expose?: boolean;
  /** Makes it a response to that auction. */
  auctionId?: string;
  traceparent?: string;
}
/** The stock that the originating order of a QCC with Stock buys or sells. */
export interface StockLeg {
  side: Given<Side>;
  shares: number;
  price: Price;
}
export interface NewAuction extends NewOrder {
  mechanism: Given<Exclude<Mechanism, "EXPOSURE">>;
  side: Given<Side>;
  /** Without it, the caller takes the whole other side in Firm capacity, unless it is a Block Order. */
  contras?: Contra | Contra[];
  share?: number;
  autoMatch?: boolean;
  autoMatchLimit?: Price;
  hideSide?: boolean;
  hidePrice?: boolean;
  hideSize?: boolean;
  stock?: StockLeg;
}

export type Which = { orderId: string } | { clientOrderId: string };
export interface Changes {
  size?: number;
  price?: Price;
  orderType?: Given<OrderType>;
  displaySize?: number;
  stopPrice?: Price;
}
interface TwoSided {
  series: string;
  bid?: Price;
  bidSize?: number;
  offer?: Price;
  offerSize?: number;
}
export interface Quote extends TwoSided {
  cancelIfRepriced?: boolean;
  postOnly?: Given<PostOnly>;
}
export interface AwayQuote extends TwoSided {
  firm?: boolean;
}
/** An underlying's NBBO. Without both sides, no stock leg can be priced. */
export interface StockQuote {
  underlying: string;
  bid?: Price;
  offer?: Price;
}
/** An empty filter chooses every series. */
export interface Filter {
  series?: string | string[];
  underlyings?: string | string[];
}
/** Start after a stream's `position`, or this sequence number in this journal; 0 gives everything. */
export interface Resume {
  after?: number | string;
  journalId?: string;
}

/** It reconnects by itself. Leaving a `for await` loop closes it. */
export interface Stream<T> extends AsyncIterable<T> {
  /** The `after` that resumes behind the last item taken. Null until all of a snapshot is taken. */
  readonly position: string | null;
  /** Empty if the stream merges several partitions. */
  readonly journalId: string;
  /** The next item. After TIMED_OUT the stream is still usable. */
  next(options?: { timeoutMs?: number }): Promise<T>;
  close(): void;
}

/** A call failed. A business refusal is not an error, but the `rejection` of an outcome. */
export class ExchangeError extends Error {
  code:
    | "UNAVAILABLE"
    | "TIMED_OUT"
    | "JOURNAL_CHANGED"
    | "ACCESS_DENIED"
    | "NOT_FOUND"
    | "INVALID_REQUEST"
    | "LIMIT_EXCEEDED"
    | "CLOSED"
    | "FAILED";
  /** For an order, cancel or replace, the id with which to send it again. */
  requestId?: string;
}

export class Client {
  /** One `HOST:PORT` leads to all partitions and standbys. Give several, with commas, in case it is down. */
  constructor(address?: string, options?: ClientOptions);
  /** Disconnects, which ends this client's streams. */
  close(): void;

  submit(terms: NewOrder & { side: Given<Side> }): Promise<Outcome>;
  buy(terms: NewOrder): Promise<Outcome>;
  sell(terms: NewOrder): Promise<Outcome>;
  /** Starts an auction, whose id is its order's, or enters a cross. */
  submitAuction(terms: NewAuction): Promise<Outcome>;
  cancel(which: Which & { requestId?: string }): Promise<Outcome>;
  /** `size` is the new total, executed contracts included. */
  replace(changes: Which & Changes & { requestId?: string }): Promise<Outcome>;
  /** Up to 200 quotes. It is never retried, since that could renew size that has traded. */
  quote(quotes: Quote | Quote[]): Promise<Outcome>;
  withdrawQuotes(options?: { root?: string }): Promise<Outcome>;
  /** Cancels all the caller's orders, and refuses new ones until Market Operations allows re-entry. */
  killSwitch(): Promise<Outcome>;
  order(which: Which): Promise<Order>;
  orders(options?: { includeFinished?: boolean }): Promise<Order[]>;
  /** The order once it is finished. TIMED_OUT leaves it working. */
  wait(which: Which & { timeoutMs: number }): Promise<Order>;

  directory(filter?: Filter): Promise<Series[]>;
  top(series: string): Promise<TopOfBook>;
  tops(filter?: Filter): Promise<TopOfBook[]>;
  displayedOrders(filter?: Filter): Promise<OrderFeedItem[]>;
  depth(filter?: Filter): Promise<DepthItem[]>;
  /** A filter chooses a strategy by any of its option legs. */
  spreads(filter?: Filter): Promise<SpreadFeedItem[]>;
  awayMarkets(filter?: Filter): Promise<AwayMarket[]>;

  /** These six resume with no gap or repeat. */
  streamReports(options?: Resume): Promise<Stream<Report>>;
  streamDropCopy(options?: Resume): Promise<Stream<Report>>;
  streamTrades(options?: Filter & Resume): Promise<Stream<TradeFeedItem>>;
  streamOrderFeed(options?: Filter & Resume): Promise<Stream<OrderFeedItem>>;
  streamDepth(options?: Filter & Resume): Promise<Stream<DepthItem>>;
  streamSpreadFeed(options?: Filter & Resume): Promise<Stream<SpreadFeedItem>>;
  /** These two give a new snapshot when they reconnect. */
  streamTops(filter?: Filter): Promise<Stream<TopOfBook>>;
  streamAwayMarkets(filter?: Filter): Promise<Stream<AwayMarket>>;

  /** Publishes as the venue of the caller's name, and gives the refusals. No quotes is a heartbeat. */
  publishAwayQuotes(quotes?: AwayQuote | AwayQuote[]): Promise<Rejection[]>;
  /** Publishes underlyings' NBBOs as a venue or an operator, and gives the refusals. */
  publishStockQuotes(quotes: StockQuote | StockQuote[]): Promise<Rejection[]>;
  /** Moves a virtual clock. It needs the operator role. */
  advanceClock(by: { milliseconds: number }): Promise<Date>;
}

export {};
