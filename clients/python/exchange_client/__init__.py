"""The client of the options exchange. The names in `__all__` are public; the modules are internal."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "AccessDenied",
    "AsyncClient",
    "AsyncSession",
    "AsyncStream",
    "AwayMarket",
    "AwayQuote",
    "Batch",
    "CancelReason",
    "Capacity",
    "Client",
    "ExchangeError",
    "InvalidRequest",
    "JournalChanged",
    "LimitExceeded",
    "Liquidity",
    "Lot",
    "NotFound",
    "Order",
    "OrderFeedItem",
    "OrderStatus",
    "OrderType",
    "Outcome",
    "PrivateExchange",
    "ProRata",
    "Quote",
    "RejectReason",
    "Rejection",
    "Report",
    "ReportKind",
    "RequestKind",
    "Right",
    "Role",
    "Routing",
    "Series",
    "Session",
    "Side",
    "Stream",
    "TimeInForce",
    "TimedOut",
    "TopOfBook",
    "Trade",
    "TradingState",
    "Unavailable",
]

if TYPE_CHECKING:
    from exchange_client._async_client import AsyncClient
    from exchange_client._batches import AsyncSession, Batch
    from exchange_client._client import Client, Session, Stream
    from exchange_client._enums import (
        CancelReason,
        Capacity,
        Liquidity,
        OrderStatus,
        OrderType,
        ProRata,
        RejectReason,
        ReportKind,
        RequestKind,
        Right,
        Role,
        Routing,
        Side,
        TimeInForce,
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
    from exchange_client._market_results import AwayMarket, Lot, OrderFeedItem, Series, TopOfBook, Trade
    from exchange_client._order_results import Order, Outcome, Rejection, Report
    from exchange_client._private import PrivateExchange
    from exchange_client._requests import AwayQuote, Quote
    from exchange_client._streams import AsyncStream
else:
    # Every pytest run imports this package for its plug-in, and should not pay for gRPC.
    _MODULES = (
        "_enums",
        "_order_results",
        "_market_results",
        "_errors",
        "_requests",
        "_streams",
        "_batches",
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
