// The API's enums, by their names without the prefix. The protos explain each.

export type Side = "BUY" | "SELL";
export type OrderType = "LIMIT" | "MARKET" | "OPENING_SWEEP";
export type TimeInForce = "DAY" | "GTC" | "IOC" | "FOK" | "GTD" | "OPG";
export type Routing = "DNR" | "FIND" | "SRCH";
export type Capacity =
  "FIRM" | "PRIORITY_CUSTOMER" | "PROFESSIONAL" | "BROKER_DEALER" | "MARKET_MAKER" | "AWAY_MARKET_MAKER";
export type PostOnly = "OFF" | "CANCEL" | "REPRICE";
export type Refresh = "WHEN_EXHAUSTED" | "ANY_EXECUTION";
export type PositionEffect = "OPEN" | "CLOSE";
export type Port = "FIX" | "OTTO" | "SQF" | "PRECISE";
export type TradingState = "OPEN" | "HALTED" | "EXPIRED" | "PREOPEN" | "OPENING" | "CLOSED";
export type LimitState = "NORMAL" | "LIMIT" | "STRADDLE";
export type RequestKind =
  | "ORDER"
  | "CANCEL"
  | "REPLACE"
  | "QUOTE"
  | "AWAY_QUOTE"
  | "ROUTE_REPLY"
  | "OPERATION"
  | "ALLOCATION"
  | "RISK";
export type RejectReason =
  | "UNKNOWN_SERIES"
  | "UNKNOWN_ORDER"
  | "DUPLICATE_ID"
  | "INVALID_ID"
  | "INVALID_SIZE"
  | "INVALID_PRICE"
  | "OFF_INCREMENT"
  | "CONFLICTING_TERMS"
  | "CROSSED_QUOTE"
  | "TOO_MANY_QUOTES"
  | "CANCEL_PENDING"
  | "HALTED"
  | "EXPIRED_SERIES"
  | "UNKNOWN_ROUTE"
  | "INVALID_FILL"
  | "INVALID_SETTING"
  | "UNKNOWN_CLASS"
  | "NOT_APPOINTED"
  | "TOO_MANY_OPEN_ORDERS"
  | "NOT_OPEN"
  | "ALREADY_OPEN"
  | "CLOSED"
  | "CLOSING_ONLY"
  | "LIMIT_STATE"
  | "WRONG_PORT"
  | "INVALID_DATE"
  | "ORDER_PRICE_PROTECTION"
  | "MARKET_ORDER_SPREAD"
  | "SIZE_LIMITATION"
  | "MINIMUM_QUOTE_SIZE"
  | "KILL_SWITCH"
  | "MARKET_WIDE_RISK"
  | "QUOTES_REMOVED"
  | "ORDER_VALUE_LIMIT"
  | "DAILY_VALUE_LIMIT"
  | "ORDER_SIZE_LIMIT"
  | "DAILY_SIZE_LIMIT"
  | "UNKNOWN_EXECUTION"
  | "INVALID_ALLOCATION"
  | "NOT_FAST";
export type CancelReason =
  | "REQUESTED"
  | "IMMEDIATE_OR_CANCEL"
  | "ALL_OR_NONE"
  | "NO_OFFER"
  | "REPLACED"
  | "REPLACE_FAILED"
  | "MARKET_ACCESS"
  | "WOULD_BE_REPRICED"
  | "HALT"
  | "RESTART"
  | "DISCONNECT"
  | "OPERATOR"
  | "WOULD_TAKE_LIQUIDITY"
  | "STOP_ELECTABLE"
  | "MARKET_ORDER_TIMEOUT"
  | "OPENING_ONLY"
  | "THROUGH_OPENING_PRICE"
  | "END_OF_DAY"
  | "SERIES_EXPIRED"
  | "CORPORATE_ACTION"
  | "CLOSING_ONLY"
  | "LIMIT_STATE"
  | "PRICE_PROTECTION"
  | "TRADE_RANGE"
  | "ANTI_INTERNALIZATION"
  | "KILL_SWITCH"
  | "MARKET_WIDE_RISK"
  | "QUOTE_THRESHOLD";
export type Restriction = "KILL_SWITCH" | "MARKET_WIDE_RISK" | "QUOTES_IN_CLASS" | "QUOTES_MARKET_WIDE";
export type OrderStatus = "NEW" | "PARTIALLY_FILLED" | "FILLED" | "CANCELLED" | "PENDING_CANCEL" | "REJECTED";
export type ReportKind =
  | "ACCEPTED"
  | "REJECTED"
  | "BOOKED"
  | "EXPOSED"
  | "FILL"
  | "CANCELLED"
  | "CANCEL_PENDING"
  | "REPLACED"
  | "TIMER_STARTED"
  | "TIMER_ENDED"
  | "ROUTED"
  | "RETURNED"
  | "ROUTE_STUCK"
  | "QUOTE_WITHDRAWN"
  | "HELD"
  | "ELECTED"
  | "ALLOCATED"
  | "RESTRICTED"
  | "REENTERED";
export type Liquidity = "MAKER" | "TAKER" | "ROUTED" | "OPENING";
export type Right = "CALL" | "PUT";
