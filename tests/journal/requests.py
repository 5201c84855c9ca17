"""Members' requests, as they are on the wire."""

import exchange as x
from exchange.v1 import order_entry_pb2 as pb

ABC = "ABC270115C00050000"
XYZ = "XYZ270115C00100000"


def order(client_order_id, side, size, price, series=ABC, **terms):
    terms.update(client_order_id=client_order_id, series=series, side=side, size=size, price=x.price(price))
    return pb.Request(submit={"terms": terms})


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
