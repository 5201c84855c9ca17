"""Well-typed commands that the engine should refuse, for the seeded flow."""

import exchange as x

_SIZES = (-1, 0, 1_000_000, 2**40)
_PRICES = (-100, 0, 11_050, 30_100, x.price("100000"), 10_000_000_000, 2**40)


def changed(command, **changes):
    """A copy of a command with some of its fields changed."""
    return type(command)(**{**command.as_dict(), **changes})


def invalid_command(flow):
    """Usually invalid: a few of these, such as a size of zero in a quote, are fine in some states."""
    return flow.pick(_order, _order, _replace, _quote, _operation)(flow)


def _order(flow):
    changes = flow.pick(
        {"order_id": flow.pick("", *flow.orders)},
        {"series": flow.pick("", "NONE270115C00050000", "é")},
        {"size": flow.pick(*_SIZES)},
        {"price": flow.pick(*_PRICES)},
        {"display_size": flow.pick(-1, 1000)},
        {"order_type": x.OrderType.MARKET},
        {"iso": True, "time_in_force": x.TimeInForce.DAY},
        {"all_or_none": True, "time_in_force": x.TimeInForce.GTC},
        {"time_in_force": flow.pick(*x.TimeInForce)},
        {"time_in_force": x.TimeInForce.GTD, "expire_date": flow.pick("", "2025-12-31", "soon")},
        {"order_type": x.OrderType.OPENING_SWEEP},
        {"stop_price": flow.pick(*_PRICES)},
        {"add_liquidity": flow.pick(*x.PostOnly)},
        {"refresh_range": flow.pick(-1, 1, 1000)},
        {"timed_cancel": True},
        {"port": flow.pick(*x.Port)},
    )
    return changed(flow.order(), **changes)


def _replace(flow):
    order_id = flow.pick("nothing", *flow.orders)
    return flow.pick(
        x.CancelOrder(order_id=order_id, member="STRANGER"),
        x.ReplaceOrder(order_id=order_id, member="STRANGER", size=1),
        x.ReplaceOrder(order_id=order_id, size=flow.pick(*_SIZES)),
        x.ReplaceOrder(order_id=order_id, price=flow.pick(*_PRICES)),
        x.ReplaceOrder(order_id=order_id, stop_price=flow.pick(*_PRICES)),
        x.ReplaceOrder(order_id=order_id, display_size=flow.pick(-1, 1000)),
        x.ReplaceOrder(order_id=order_id, order_type=flow.pick(*x.OrderType), price=flow.pick(None, 0, 500)),
    )


def _quote(flow):
    quote = flow.pick(flow.quote, flow.away_quote)()
    changes = flow.pick(
        {"series": "NONE270115C00050000"},
        {"member" if isinstance(quote, x.Quote) else "venue": ""},
        {flow.pick("bid_size", "offer_size"): flow.pick(*_SIZES)},
        {flow.pick("bid", "offer"): flow.pick(-100, 0, x.price("100000"))},
    )
    return changed(quote, **changes)


def _operation(flow):
    root = flow.pick(*flow.classes)
    return flow.pick(
        x.BulkQuote(quotes=[flow.quote()] * 201),
        x.WithdrawQuotes(member="PMM", root="NONE"),
        x.DefineClass(root=flow.pick("", "TOOLONG", "A-B")),
        x.DefineClass(root=root, increments="dime", pmm="MM2"),
        x.DefineClass(root=root, route_timer=flow.pick(-1, 0, x.SECOND + 1), pmm="MM2"),
        x.ListSeries(series=flow.pick("", "NEW271315C00050000", "NEW270115C00000000")),
        x.SetBusinessDate(date="tomorrow"),
        x.SetMarketAccess(member="ALFA", max_size=-1),
        x.Halt(root="NONE"),
        x.Resume(root="NONE"),
        x.Halt(root=root, series=flow.series()),
        x.SetSession(session=x.Session.CLOSED, root="NONE"),
        x.SetLimitState(underlying="NONE", state=x.LimitState.LIMIT),
        x.SetFastMarket(root=root, on=False, rotate=True),
        x.SetClosingOnly(series="NONE270115C00050000", on=True),
        x.CorporateAction(root="NONE"),
        x.DefineClass(root=root, max_size=0, seed=1),
        x.Reenable(member="STRANGER"),
        x.SetMemberLimits(member="STRANGER", orders_interval=0),
        x.SetFirmLimits(firm="STRANGER", max_order_size=-1),
        x.SetQuoteLimits(member="STRANGER", root=flow.pick(root, "NONE"), interval=1),
        x.SetFees(rates=[], marketing_fee=-1),
        x.AllocateExecution(member="ALFA", execution_id="1", series=flow.series(), size=1, shares=[]),
        x.RouteReply(route_id="nothing.1", fills=[x.Fill(size=0, price=0)]),
    )
