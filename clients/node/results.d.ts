// What calls and streams give back. Fields are those of the protos, which explain each.

import type {
  CancelReason,
  Capacity,
  Ending,
  LimitState,
  Liquidity,
  Mechanism,
  OrderStatus,
  OrderType,
  Port,
  PositionEffect,
  PostOnly,
  Refresh,
  RejectReason,
  ReportKind,
  RequestKind,
  Restriction,
  Right,
  Routing,
  Side,
  TimeInForce,
  TradingState,
} from "./enums";

/** Dollars as a decimal string, such as "1.15". Numbers are refused, because they are not exact. */
export type Price = string;
/** An enum in a result. A newer server may send a value that this client does not know. */
type Known<T extends string> = T | "UNRECOGNIZED";

export interface Rejection {
  reason: Known<RejectReason>;
  text: string;
  request: Known<RequestKind>;
  rule: string;
  series: string;
}

/** One leg of a strategy, as the strategy's buyer trades it. For stock, `ratio` counts lots of 100 shares. */
export interface Leg {
  series: string;
  side: Side;
  ratio: number;
}
/** What was bought or sold in one leg. For stock, `size` counts shares. */
export interface LegFill extends Sized {
  series: string;
  side: Known<Side>;
}

/** A Complex Order's side and prices are for its `legs` as written. Its `series` is the canonical symbol. */
export interface OrderTerms {
  clientOrderId: string;
  series: string;
  side: Known<Side>;
  size: number;
  price: Price | null;
  capacity: Known<Capacity>;
  orderType: Known<OrderType>;
  timeInForce: Known<TimeInForce>;
  routing: Known<Routing>;
  iso: boolean;
  allOrNone: boolean;
  displaySize: number;
  preferred: string;
  attributable: boolean;
  stopPrice: Price | null;
  expireDate: string | null;
  addLiquidity: Known<PostOnly>;
  refresh: Known<Refresh>;
  refreshRange: number;
  timedCancel: boolean;
  positionEffect: Known<PositionEffect>;
  account: string;
  giveUp: string;
  cmta: string;
  legs: Leg[];
  doNotTradeThrough: boolean;
  expose: boolean;
  auctionId: string;
}

export interface Order {
  orderId: string;
  member: string;
  terms: OrderTerms;
  status: Known<OrderStatus>;
  finished: boolean;
  filled: number;
  open: number;
  away: number;
  cancelled: number;
  filledValue: Price;
  bookedPrice: Price | null;
  displayedPrice: Price | null;
  shown: number;
  held: boolean;
  awaitsElection: boolean;
  port: Known<Port>;
}

export interface AccountShare {
  size: number;
  account: string;
  giveUp: string;
  cmta: string;
  positionEffect: Known<PositionEffect>;
}
export interface Execution {
  executionId: string;
  tradeId: string;
  liquidity: Known<Liquidity>;
  /** For the whole fill. A negative fee is a rebate. */
  fee: Price;
  marketingFee: Price;
  shares: AccountShare[];
  legs: LegFill[];
  mechanism: Known<Mechanism> | null;
}
export interface MemberRestriction {
  restriction: Known<Restriction>;
  root: string;
  text: string;
}

interface Sequenced {
  sequence: number;
  time: Date;
  series: string;
}

export interface Report extends Sequenced {
  kind: Known<ReportKind>;
  member: string;
  side: Known<Side> | null;
  rule: string;
  order: Order | null;
  size: number;
  price: Price | null;
  venue: string;
  routeId: string;
  execution: Execution | null;
  rejection: Rejection | null;
  cancelReason: Known<CancelReason> | null;
  due: Date | null;
  restriction: MemberRestriction | null;
  mechanism: Known<Mechanism> | null;
  ending: Known<Ending> | null;
  stockId: string;
  text: string;
  requestId: string;
}

export interface Outcome {
  accepted: boolean;
  rejection: Rejection | null;
  order: Order | null;
  reports: Report[];
  repeated: boolean;
  contras: Order[];
}

export interface SeriesStatus {
  state: Known<TradingState>;
  closingOnly: boolean;
  limitState: Known<LimitState>;
  fast: boolean;
}
export interface Series {
  series: string;
  root: string;
  underlying: string;
  expiry: string;
  right: Known<Right>;
  strike: Price;
  increments: string;
  status: SeriesStatus;
}

interface Sized {
  size: number;
  price: Price;
}
export interface Lot extends Sized {
  /** These two are parts of our own displayed size. */
  customerSize: number;
  professionalSize: number;
}
export interface Trade extends Sized {
  tradeId: string;
  opening: boolean;
  mechanism: Known<Mechanism> | null;
  /** Only of a trade in a strategy, as its buyer trades them. */
  legs: LegFill[];
  leggedIn: boolean;
}
/** At `price`, `matched` contracts would trade, and `size` be left on `side`. */
export interface OpeningImbalance extends Sized {
  matched: number;
  side: Known<Side> | null;
}
/** `snapshot` marks how things stood when the stream connected. */
interface Market {
  series: string;
  time: Date;
  bid: Lot | null;
  offer: Lot | null;
  snapshot: boolean;
}
export interface AwayMarket extends Market {
  venue: string;
  firm: boolean;
}
export interface TopOfBook extends Market {
  status: SeriesStatus;
  awayBid: Lot | null;
  awayOffer: Lot | null;
  nationalBid: Lot | null;
  nationalOffer: Lot | null;
  lastTrade: Trade | null;
  imbalance: OpeningImbalance | null;
}
/** One of the fields that may be null is set, unless only a newer server knows the item's kind. */
interface FeedItem extends Sequenced {
  status: SeriesStatus | null;
  snapshot: boolean;
}
export interface TradeFeedItem extends FeedItem {
  trade: Trade | null;
}
interface Owned {
  capacity: Known<Capacity>;
  /** These four are empty unless the order is Attributable. */
  member: string;
  account: string;
  giveUp: string;
  cmta: string;
}
export interface PublicOrder extends Sized, Owned {
  orderId: string;
  side: Known<Side>;
}
/** What a Block Order hides is null, as is a Market Complex Order's price. */
export interface AuctionNotice extends Owned {
  auctionId: string;
  mechanism: Known<Mechanism>;
  side: Known<Side> | null;
  size: number | null;
  price: Price | null;
  due: Date;
}
export interface AuctionEnd {
  auctionId: string;
  mechanism: Known<Mechanism>;
  ending: Known<Ending>;
}
export interface OrderFeedItem extends FeedItem {
  displayed: PublicOrder | null;
  exposed: PublicOrder | null;
  imbalance: OpeningImbalance | null;
  auction: AuctionNotice | null;
  auctionEnd: AuctionEnd | null;
}
/** An order with these `legs` has the Spread Feed's sides and prices. */
export interface StrategyAdded {
  legs: Leg[];
  underlying: string;
}
export interface ComplexTop {
  bid: Lot | null;
  offer: Lot | null;
}
/** News of the strategy `series`, in its canonical form. Once it is `removed`, it may be forgotten. */
export interface SpreadFeedItem extends FeedItem {
  added: StrategyAdded | null;
  removed: boolean;
  displayed: PublicOrder | null;
  top: ComplexTop | null;
  trade: Trade | null;
  auction: AuctionNotice | null;
  auctionEnd: AuctionEnd | null;
}
/** It takes the place of the series' entry with the same `reference`, and size 0 removes that. */
export interface DepthEntry extends Sized {
  reference: number;
  side: Known<Side>;
  isQuote: boolean;
}
export interface DepthItem extends FeedItem {
  entry: DepthEntry | null;
  trade: Trade | null;
  imbalance: OpeningImbalance | null;
}

export {};
