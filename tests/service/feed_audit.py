"""Holds one command's feed items against its events: every trade is told once, and nothing hidden leaks."""

import exchange as x
from exchange.engine.complex.notation import is_strategy, orientation
from exchange.service.feeds.items import DEPTH, ORDER_FEED, SPREAD_FEED, TRADES

ATTRIBUTION = ("member", "account", "give_up", "cmta")


def bodies(items, *kinds):
    return [(item.series, getattr(item, kind)) for item in items for kind in kinds if item.HasField(kind)]


def lots(legs):
    return [(leg.series, leg.side, leg.size, leg.price) for leg in legs]


class Audit:
    def __init__(self):
        self.terms, self.secret = {}, set()

    def check(self, command, events, fresh):
        self.terms.update((each.order_id, each.order) for each in events if isinstance(each, x.Accepted))
        if isinstance(command, x.NewAuction):
            self.secret.update(each.order_id for each in (command.order, *command.contras))
        elif isinstance(command, x.NewOrder) and command.auction_id:
            self.secret.add(command.order_id)
        for feed, items in fresh.items():
            assert all(is_strategy(item.series) == (feed == SPREAD_FEED) for item in items)
        self._trades(events, fresh)
        for feed in (ORDER_FEED, SPREAD_FEED):
            for _, order in bodies(fresh[feed], "displayed", *["exposed"] * (feed == ORDER_FEED)):
                self._order(order, feed)
            for _, notice in bodies(fresh[feed], "auction"):
                self._notice(notice, command)
        if isinstance(command, x.NewAuction | x.NewOrder) and self._is_unseen(events):
            assert not any(fresh.values())

    def _is_unseen(self, events):
        """A refusal, a response, or a cross that did not trade or that waits for its stock."""
        quiet = x.Accepted | x.Rejected | x.Cancelled | x.StockPending | x.StockSent
        own = {each.order_id for each in events if isinstance(each, x.Accepted | x.Rejected)}
        return all(
            isinstance(each, quiet) and (isinstance(each, x.StockSent) or each.order_id in own)
            for each in events
        )

    def _trades(self, events, fresh):
        single = [each for each in events if isinstance(each, x.Trade)]
        spreads = [each for each in events if isinstance(each, x.SpreadTrade | x.LeggedIn)]
        for feed, trades in ((DEPTH, single), (TRADES, single), (SPREAD_FEED, spreads)):
            for (series, sale), trade in zip(bodies(fresh[feed], "trade"), trades, strict=True):
                assert (series, sale.size, sale.price) == (trade.series, trade.size, trade.price)
                assert sale.trade_id[3:] == f"-{trade.number}"
                assert sale.mechanism == (getattr(trade, "mechanism", None) or 0)
                assert sale.legged_in == isinstance(trade, x.LeggedIn)
                assert lots(sale.legs) == lots(getattr(trade, "legs", []))

    def _order(self, order, feed):
        terms = self.terms[order.order_id]
        assert order.order_id not in self.secret
        assert is_strategy(terms.series) == (feed == SPREAD_FEED), "a Legging Order must not name its parent"
        self._owner(order, terms)

    def _notice(self, notice, command):
        terms = self.terms[notice.auction_id]
        hidden = {name for name in ("side", "size", "price") if getattr(command, f"hide_{name}", False)}
        if terms.order_type is x.OrderType.MARKET:
            hidden.add("price")
        assert {"side", "size", "price"} - {field.name for field, _ in notice.ListFields()} == hidden
        if "price" not in hidden and not isinstance(command, x.ReplaceOrder):  # which exposes an order again
            assert notice.price == orientation(terms.series) * terms.price
        self._owner(notice, terms)

    def _owner(self, body, terms):
        assert body.capacity == terms.capacity
        for name in ATTRIBUTION:
            assert getattr(body, name) == (getattr(terms, name) if terms.attributable else "")
