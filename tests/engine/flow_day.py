"""The seeded flow's trading day. It disturbs trading now and then, and soon mends what it has disturbed."""

from datetime import date, timedelta

import exchange as x
from exchange.engine.controls import Restart
from tests.engine.flow_risk import MARKET_MAKERS
from tests.engine.flow_venues import VENUES


class Day:
    """What stands in the way of trading, as the events have told it."""

    def __init__(self):
        self.date = "2026-01-05"
        self.classes = {}  # the last TradingChanged of each
        self.series = {}  # and the last StateChanged
        self.restrictions = {}

    def see(self, event):
        if isinstance(event, x.TradingChanged):
            self.classes[event.root] = event
        elif isinstance(event, x.StateChanged):
            self.series[event.series] = event
        elif isinstance(event, x.Restricted):
            self.restrictions[event.member, event.root, event.restriction] = None
        elif isinstance(event, x.Reentered):
            self.restrictions.pop((event.member, event.root, event.restriction), None)

    def note(self, command):
        if isinstance(command, x.SetBusinessDate) and command.date[:1].isdigit():
            self.date = command.date

    def later(self, days):
        return (date.fromisoformat(self.date) + timedelta(days)).isoformat()

    def is_open(self, series):
        return series not in self.series or self.series[series].state is x.TradingState.OPEN


def disturb(flow):
    series = flow.series()
    root, cause = series[:-15], flow.pick("", "news pending")
    return flow.pick(
        x.Halt(root=root, cause=cause),
        x.Halt(series=series, cause=cause),
        x.SetSession(session=x.Session.PREOPEN, root=flow.pick("", root)),
        x.SetSession(session=x.Session.CLOSED, root=flow.pick("", root)),
        x.SetLimitState(underlying=root, state=flow.pick(x.LimitState.LIMIT, x.LimitState.STRADDLE)),
        x.SetFastMarket(root=root, on=True, rotate=flow.chance(0.7)),
        x.SetClosingOnly(series=series, on=True),
        flow.pick(x.CorporateAction(root=root), _next_day(flow)),
    )


def _next_day(flow):
    return x.SetBusinessDate(date=flow.day.later(flow.pick(0, 1, 1, 1, 11)))


def mend(flow):
    cures = [cure for event in flow.day.classes.values() for cure in _class_cures(flow, event)]
    cures += [cure for event in flow.day.series.values() for cure in _series_cures(flow, event)]
    for member, root, _ in flow.day.restrictions:
        cures.append(
            x.ReenterQuotes(member=member, root=flow.pick("", root)) if root else x.Reenable(member=member)
        )
    # The favoured series comes first, since most of the flow is in it.
    series = flow.series()
    urgent = [cure for cure in cures if getattr(cure, "series", series) == series]
    return flow.pick(*(urgent or cures)) if cures else flow.pick(flow.order, flow.order, flow.away_quote)()


def _class_cures(flow, event):
    root = event.root
    if event.halted:
        yield x.Resume(root=root, without_quote=flow.chance(0.25))
    if event.session is x.Session.CLOSED:
        yield _next_day(flow) if flow.chance(0.3) else x.SetSession(session=x.Session.PREOPEN)
    if event.session is x.Session.PREOPEN:
        yield x.SetSession(session=x.Session.OPEN, root=flow.pick("", "", root))
    if event.limit_state is not x.LimitState.NORMAL:
        yield x.SetLimitState(underlying=root, state=x.LimitState.NORMAL)
    if event.fast and flow.chance(0.3):
        yield x.SetFastMarket(root=root, on=False)


def _series_cures(flow, event):
    series = event.series
    if event.halted:
        yield x.Resume(series=series, without_quote=flow.chance(0.25))
    if event.closing_only:
        yield x.SetClosingOnly(series=series, on=False)
    if event.state is x.TradingState.OPENING:
        yield x.AdvanceClock(to=flow.now + 200 * x.MILLISECOND)
    elif event.state is x.TradingState.PREOPEN and series in flow.centres:
        # It lacks a quote, or the away markets are crossed.
        bid, offer = (flow.price(series, side, -4, -1) for side in x.Side)
        sides = {
            "bid": bid if bid < offer else 0,
            "bid_size": flow.size(),
            "offer": offer,
            "offer_size": flow.size(),
        }
        yield x.Quote(member=flow.pick(*MARKET_MAKERS), series=series, **sides)
        if flow.chance(0.5):
            yield x.AwayQuote(venue=flow.pick(*VENUES), series=series, **flow.pick({}, sides, sides))


def restart(flow):
    flow.now += flow.pick(0, 100, 5000) * x.MILLISECOND
    return Restart(time=flow.now)


def listing(flow):
    root = flow.pick(*flow.classes)
    return flow.pick(
        x.DefineClass(root=root, pro_rata=flow.pick(*x.ProRata)),
        x.DefineClass(root=root, pmm=flow.pick("", "PMM", "PMM", "MM1"), underlying=root),
        x.DefineClass(root=root, route_timer=flow.pick(1, 100, 200, 1000) * x.MILLISECOND),
        x.DefineClass(root=root, auction_period=flow.pick(100, 300, 1000) * x.MILLISECOND),
        x.DefineClass(root=root, increments=flow.classes[root]),
        x.ListSeries(series=flow.pick(flow.series(), f"{root}280121C00010000")),
        x.Resume(root=root),
    )
