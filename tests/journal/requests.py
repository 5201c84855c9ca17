"""Members' requests, as they are on the wire."""

import exchange as x
from exchange.v1 import order_entry_pb2 as pb

ABC = "ABC270115C00050000"
ABC_PUT = "ABC270115P00050000"
XYZ = "XYZ270115C00100000"
UNARY = {
    "submit": "SubmitOrder",
    "cancel": "CancelOrder",
    "replace": "ReplaceOrder",
    "auction": "SubmitAuction",
}


def order(client_order_id, side, size, price, series=ABC, **terms):
    """In place of a series, a Complex Order has its legs: each symbol with its ratio, negative if sold."""
    terms.update(client_order_id=client_order_id, side=side, size=size)
    terms["price"] = -x.price(price[1:]) if price.startswith("-") else x.price(price)
    if isinstance(series, dict):
        terms["legs"] = [
            {"series": symbol, "side": x.Side.BUY if ratio > 0 else x.Side.SELL, "ratio": abs(ratio)}
            for symbol, ratio in series.items()
        ]
    else:
        terms["series"] = series
    return pb.Request(submit={"terms": terms})


def auction(client_order_id, mechanism, side, size, price, series=ABC, **options):
    terms = order(
        client_order_id, side, size, price, series, capacity=x.Capacity.PRIORITY_CUSTOMER
    ).submit.terms
    contra = {"client_order_id": f"{client_order_id}-contra", "capacity": x.Capacity.FIRM}
    contras = [] if mechanism is x.Mechanism.BLOCK else [contra]
    return pb.Request(auction={"mechanism": mechanism, "terms": terms, "contras": contras, **options})


def qcc_with_stock(client_order_id, side, price, series=ABC):
    stock = {"side": x.Side.SELL, "shares": 50_000, "price": x.price("50")}
    return auction(client_order_id, x.Mechanism.QCC, side, 1000, price, series, stock=stock)


def buy(client_order_id, size, price, series=ABC, **terms):
    return order(client_order_id, x.Side.BUY, size, price, series, **terms)


def sell(client_order_id, size, price, series=ABC, **terms):
    return order(client_order_id, x.Side.SELL, size, price, series, **terms)


def cancel(client_order_id, request_id=""):
    return pb.Request(cancel={"order": {"client_order_id": client_order_id}, "request_id": request_id})


def replace(client_order_id, request_id="", **changes):
    named = {"order": {"client_order_id": client_order_id}, "request_id": request_id}
    return pb.Request(replace={**named, **changes})


def sides(bid, offer, size, series=ABC):
    prices = {"bid": x.price(bid), "offer": x.price(offer)}
    return {"series": series, "bid_size": size, "offer_size": size, **prices}


def quote(bid, offer, size, series=ABC):
    return pb.Request(quotes={"quotes": [sides(bid, offer, size, series)]})
