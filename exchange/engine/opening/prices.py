"""The price at which to open: the Potential Opening Price (Options 3 §8(g)), and with routing §8(i)(7)."""

from typing import Final

from exchange.engine.market import Market
from exchange.engine.opening.demand import Demand
from exchange.engine.opening.widths import PreMarket, Spread, abbo
from exchange.engine.prices import MAX_PRICE, NO_OFFER, UNBOUNDED
from exchange.engine.series import Series


class Part:
    """One side's part in an opening at one price, which is signed."""

    def __init__(self, demand: Demand, price: int, with_away: bool) -> None:
        self.demand: Final = demand
        self.price: Final = price
        self.size: Final = demand.size(price)
        self.routed = min(demand.routable(price), demand.reachable_size(price - 1)) if with_away else 0
        self.leaves_better_away: Final = with_away and self.routed < demand.away_size(price - 1)

    def here(self) -> int:
        return self.size - self.routed

    def route_excess(self, contra: int) -> None:
        """What the Exchange cannot fill goes to away markets at the same price."""
        possible = min(self.demand.routable(self.price), self.demand.reachable_size(self.price))
        self.routed = max(self.routed, min(possible, self.size - contra))

    def left_through(self, matched: int) -> int:
        """The size priced through this price that would be neither routed nor traded."""
        better = self.price + 1
        return max(0, self.demand.size(better) - min(self.routed, self.demand.routable(better)) - matched)


class Plan:
    """What an opening at one price would do."""

    def __init__(self, bids: Demand, offers: Demand, price: int, with_away: bool) -> None:
        buy, sell = Part(bids, price, with_away), Part(offers, -price, with_away)
        if with_away:
            buy.route_excess(sell.here())
            sell.route_excess(buy.here())
        self.price: Final = price
        self.buy: Final = buy
        self.sell: Final = sell
        crossing = min(buy.here(), sell.here())
        self.is_beyond_away: Final = buy.leaves_better_away or sell.leaves_better_away
        self.trades_through: Final = crossing > 0 and self.is_beyond_away
        self.matched: Final = 0 if self.trades_through else crossing
        self.routed: Final = buy.routed + sell.routed
        self.leaves_buyers: Final = buy.left_through(self.matched) > 0
        self.left_through: Final = buy.left_through(self.matched) + sell.left_through(self.matched)
        self.is_complete: Final = self.left_through == 0

    def executed(self) -> int:
        return self.matched + self.routed


class Opening:
    """A series' eligible interest and surroundings at one moment."""

    def __init__(self, market: Market, series: Series, pre_market: PreMarket) -> None:
        self.series: Final = series
        self.pre_market: Final = pre_market
        self.abbo: Final = abbo(series)
        self.bids: Final = Demand(series.bids, pre_market, market.routing_on)
        self.offers: Final = Demand(series.offers, pre_market, market.routing_on)
        self._limits: Final = {
            abs(limit) for limit in self.bids.limits + self.offers.limits if limit != UNBOUNDED
        }

    def locks_or_crosses(self) -> bool:
        return (
            bool(self.bids.limits and self.offers.limits)
            and self.bids.limits[-1] + self.offers.limits[-1] >= 0
        )

    def is_marketable(self) -> bool:
        """Whether anything could trade here, or be routed."""
        return self.locks_or_crosses() or self.bids.reaches_away_market() or self.offers.reaches_away_market()

    def lacks_price(self) -> bool:
        """Market Orders face each other, and no limit or away market says what the series is worth."""
        return not self._limits and not self.abbo.exists() and self.locks_or_crosses()

    def potential(self) -> Plan | None:
        """§8(g), from our own interest alone. There is none unless something would trade."""
        plan = self._best(self._candidates(self._limits), False, None)
        return plan if plan is not None and plan.matched else None

    def within(self, quote_range: Spread) -> Plan:
        """The best opening in the Opening Quote Range that trades through no away market."""
        away = [
            abs(each.price)
            for side in (self.bids, self.offers)
            for each in side.book.away.offers
            if each.size
        ]
        prices = self._candidates({*self._limits, *away, *self._ends(quote_range)})
        anywhere = self._best(prices, True, None)
        if anywhere is not None and quote_range.holds(anywhere.price):
            return anywhere
        inside = self._best([price for price in prices if quote_range.holds(price)], True, anywhere)
        if inside is None:
            return self._nearest_allowed(quote_range)
        if inside.is_beyond_away and not inside.is_complete:
            nearest = self._nearest_allowed(quote_range)
            if not nearest.is_beyond_away and nearest.executed() >= inside.executed():
                return nearest
        return inside

    def _ends(self, spread: Spread) -> list[int]:
        low = self.series.options.increments.low
        return [min(max(price, low), MAX_PRICE) for price in (spread.bid, spread.offer) if price != NO_OFFER]

    def _nearest_allowed(self, quote_range: Spread) -> Plan:
        """The whole range lies beyond an away market, whose price is as near as an opening gets."""
        grid = self.series.options.increments
        target = (
            grid.floor(self.abbo.offer) if quote_range.bid > self.abbo.offer else -grid.floor(-self.abbo.bid)
        )
        return Plan(self.bids, self.offers, min(max(target, grid.low), grid.floor(MAX_PRICE)), True)

    def _candidates(self, prices: set[int]) -> list[int]:
        """Nothing changes between one price and the next, so the increments beside each stand for all."""
        if not prices:
            return []
        grid = self.series.options.increments
        lowest, highest = max(grid.floor(min(prices)), grid.low), min(-grid.floor(-max(prices)), MAX_PRICE)
        beside = {
            near for price in prices for near in (grid.below(price), grid.floor(price), grid.above(price))
        }
        return sorted([price for price in beside if lowest <= price <= highest])

    def _best(self, prices: list[int], with_away: bool, near: Plan | None) -> Plan | None:
        """§8(g)(1): the most contracts, nothing better priced left, and then the midpoint, rounded up."""
        plans = [Plan(self.bids, self.offers, price, with_away) for price in prices]
        plans = [plan for plan in plans if not plan.trades_through]
        if not plans:
            return None
        most = max([plan.executed() for plan in plans])
        plans = [plan for plan in plans if plan.executed() == most]
        complete = [plan for plan in plans if plan.is_complete]
        if not complete:
            return min(plans, key=_harm)
        low, high = complete[0].price, complete[-1].price
        target = -self.series.options.increments.floor(-(low + high) // 2) if near is None else near.price
        plan = Plan(self.bids, self.offers, min(max(target, low), high), with_away)
        is_as_good = plan.is_complete and plan.executed() == most and not plan.trades_through
        return plan if is_as_good else complete[-1]


def _harm(plan: Plan) -> tuple[bool, int, int]:
    """What is priced through may be cancelled: so the least of that, at the price nearest to it."""
    return plan.is_beyond_away, plan.left_through, -plan.price if plan.leaves_buyers else plan.price
