"""The client of the options exchange. The names in `__all__` are public; the modules are internal."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "AccessDenied",
    "AccountShare",
    "AsyncClient",
    "AsyncSession",
    "AsyncStream",
    "AuctionEnd",
    "AuctionNotice",
    "AwayMarket",
    "AwayQuote",
    "Batch",
    "CancelReason",
    "Capacity",
    "ClassSettings",
    "ClassStatus",
    "Client",
    "ComplexTop",
    "Contra",
    "DepthBook",
    "DepthEntry",
    "DepthItem",
    "Ending",
    "ExchangeError",
    "Execution",
    "FeeRate",
    "FeeSchedule",
    "FirmLimits",
    "FirmStatus",
    "InvalidRequest",
    "JournalChanged",
    "Leg",
    "LegFill",
    "LimitExceeded",
    "LimitState",
    "Limits",
    "Liquidity",
    "Lot",
    "MarketWideLimits",
    "Mechanism",
    "Member",
    "MemberRestriction",
    "NotFound",
    "OpenRoute",
    "OpenRoutes",
    "OpenStockOrder",
    "OpenStockOrders",
    "OpeningImbalance",
    "OperationResult",
    "Order",
    "OrderFeedItem",
    "OrderStatus",
    "OrderTerms",
    "OrderType",
    "Outcome",
    "Port",
    "PositionEffect",
    "PostOnly",
    "PrivateExchange",
    "ProRata",
    "PublicOrder",
    "Quote",
    "QuoteLimits",
    "Refresh",
    "RejectReason",
    "Rejection",
    "Report",
    "ReportKind",
    "RequestKind",
    "RestrictedMember",
    "Restriction",
    "Right",
    "Risk",
    "Role",
    "Routing",
    "Series",
    "SeriesStatus",
    "Session",
    "Side",
    "Snapshot",
    "SpreadFeedItem",
    "Status",
    "StockLeg",
    "StockQuote",
    "StrategyAdded",
    "Stream",
    "TimeInForce",
    "TimedOut",
    "TopOfBook",
    "Trade",
    "TradeFeedItem",
    "TradingSession",
    "TradingState",
    "Unavailable",
    "VenueStatus",
    "butterfly",
    "calendar",
    "straddle",
    "vertical",
]

if TYPE_CHECKING:
    from exchange_client._async_client import AsyncClient
    from exchange_client._auctions import Contra, StockLeg
    from exchange_client._batches import Batch
    from exchange_client._client import Client, Session, Stream
    from exchange_client._depth_book import DepthBook
    from exchange_client._enums import (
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
        ProRata,
        Refresh,
        ReportKind,
        Right,
        Role,
        Routing,
        Side,
        TimeInForce,
        TradingSession,
        TradingState,
    )
    from exchange_client._errors import (
        AccessDenied,
        ExchangeError,
        InvalidRequest,
        JournalChanged,
        LimitExceeded,
        NotFound,
        TimedOut,
        Unavailable,
    )
    from exchange_client._legs import Leg, LegFill, butterfly, calendar, straddle, vertical
    from exchange_client._limits import FeeRate, FeeSchedule, FirmLimits, MarketWideLimits, QuoteLimits
    from exchange_client._market_results import (
        AuctionEnd,
        AuctionNotice,
        AwayMarket,
        ComplexTop,
        DepthEntry,
        DepthItem,
        Lot,
        OpeningImbalance,
        OrderFeedItem,
        PublicOrder,
        Series,
        SeriesStatus,
        SpreadFeedItem,
        StrategyAdded,
        TopOfBook,
        Trade,
        TradeFeedItem,
    )
    from exchange_client._operation_results import (
        ClassSettings,
        ClassStatus,
        FirmStatus,
        Limits,
        Member,
        OpenRoute,
        OpenRoutes,
        OpenStockOrder,
        OpenStockOrders,
        OperationResult,
        RestrictedMember,
        Snapshot,
        Status,
        VenueStatus,
    )
    from exchange_client._order_results import (
        AccountShare,
        Execution,
        MemberRestriction,
        Order,
        OrderTerms,
        Outcome,
        Rejection,
        Report,
        Risk,
    )
    from exchange_client._private import PrivateExchange
    from exchange_client._reasons import CancelReason, RejectReason, RequestKind, Restriction
    from exchange_client._requests import AwayQuote, Quote, StockQuote
    from exchange_client._sessions import AsyncSession
    from exchange_client._streams import AsyncStream
else:
    # Every pytest run imports this package for its plug-in, and should not pay for gRPC.
    _MODULES = (
        "_enums",
        "_reasons",
        "_limits",
        "_legs",
        "_order_results",
        "_market_results",
        "_operation_results",
        "_depth_book",
        "_errors",
        "_requests",
        "_auctions",
        "_streams",
        "_batches",
        "_sessions",
        "_async_client",
        "_client",
        "_private",
    )

    def __getattr__(name: str) -> object:
        if name in __all__:
            for module in _MODULES:
                if found := getattr(import_module(f"{__name__}.{module}"), name, None):
                    globals()[name] = found
                    return found
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
