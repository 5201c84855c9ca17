"""What the settings and the market file ask to have listed, set against what is listed already."""

import logging
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Final

from exchange.engine.class_controls import DefineClass
from exchange.engine.controls import ListSeries, SetBusinessDate
from exchange.engine.market import Market
from exchange.engine.series import OptionClass, Series
from exchange.engine.terms import ProRata
from exchange.journal.capture import write_class
from exchange.journal.codec import Fields
from exchange.journal.state import root_of
from exchange.service.cluster.partitions import Partitions
from exchange.service.draft import Draft
from exchange.service.precedence import Precedence, apply_setting
from exchange.service.sample import sample_chain
from exchange.service.settings import Settings
from exchange.service.views import away_markets
from venues import Quote
from venues.chain import Chain

log: Final = logging.getLogger(__name__)
CLASS_DEFAULTS: Final[Fields] = {"legging_orders": True}
"""Where a server's new class differs from the engine's."""


class Listing(Mapping[str, str]):
    """To adapters it is each series with its increments, those that operators add later included."""

    def __init__(
        self, market: Market, settings: Settings, chain: Chain | None, partitions: Partitions
    ) -> None:
        self.is_sample: Final = chain is None and not settings.classes and not market.classes
        chain = sample_chain() if self.is_sample else chain
        self.business_date: Final[date | None] = settings.server.business_date or (
            chain.date if chain else None
        )
        self._market: Final = market
        self._has: Final = partitions.has
        self._classes: Final[dict[str, Fields]] = {}
        self._in_file: Final[dict[str, Fields]] = {}
        self._quotes: Final[dict[str, Quote]] = {}
        for options in chain.classes if chain else ():
            if not partitions.has(options.root):
                continue
            # Increments are only inferred from a market file, so they do not overrule those of a known class.
            underlying = partitions.underlyings.get(options.root, options.underlying)
            inferred = {"underlying": underlying, "increments": options.increments}
            self._classes[options.root] = {} if options.root in market.classes else inferred
            self._quotes.update((quote.series, quote) for quote in options.quotes)
        tables = {root: table for root, table in settings.classes.items() if partitions.has(root)}
        for root, table in tables.items():
            given = self._in_file[root] = table.model_dump(exclude={"series"}, exclude_none=True)
            if table.pro_rata:
                given["pro_rata"] = ProRata[table.pro_rata.upper()]
            self._classes.setdefault(root, {}).update(given)
        in_settings = [series for table in tables.values() for series in table.series]
        self._series: Final = dict.fromkeys([*self._quotes, *in_settings])

    def __getitem__(self, series: str) -> str:
        root = root_of(series)
        if series not in self._series and not (series in self._market.series and self._has(root)):
            raise KeyError(series)
        listed = self._market.classes.get(root)
        return (
            str(self._classes[root].get("increments", "penny")) if listed is None else listed.increments.name
        )

    def __iter__(self) -> Iterator[str]:
        return iter(self._listed() | self._series)

    def __len__(self) -> int:
        return len(self._listed() | self._series)

    def starting_quotes(self, venue: str) -> tuple[Quote, ...]:
        """The market file's prices, and for other series the venue's last."""
        others = (series for symbol, series in self._listed().items() if symbol not in self._quotes)
        return (*self._quotes.values(), *filter(None, (_last_quote(series, venue) for series in others)))

    def apply(self, draft: Draft, precedence: Precedence) -> None:
        """Raises `SettingsError`."""
        for root, wanted in self._classes.items():
            listed, fresh = self._market.classes.get(root), write_class(OptionClass(root)) | CLASS_DEFAULTS
            given = self._in_file.get(root, {})
            due = precedence.due(
                f"classes.{root}.", given, fresh if listed is None else write_class(listed), fresh
            )
            if listed is None or due:
                apply_setting(draft, class_definition(self._market, root, wanted if listed is None else due))
        for series in self._series:
            if series not in self._market.series:
                apply_setting(draft, ListSeries(series=series))

    def pin_date(self, draft: Draft) -> bool:
        """Going back would forget today's ids and revive expired series, so only a new market file may."""
        if self.business_date is None:
            return False
        day = self.business_date.isoformat()
        is_new_file = bool(self._quotes) and self._market.series.keys().isdisjoint(self._quotes)
        if day < self._market.business_date and not is_new_file:
            log.warning("business date kept", extra={"stored": self._market.business_date, "given": day})
            return False
        draft.administer(pin_date=True)
        apply_setting(draft, SetBusinessDate(date=day))
        return True

    def _listed(self) -> dict[str, Series]:
        """The engine still holds the series of a class that has moved to another partition."""
        moved = {root for root in self._market.classes if not self._has(root)}
        listed = self._market.series
        return (
            {name: each for name, each in listed.items() if each.options.root not in moved}
            if moved
            else listed
        )


def class_definition(market: Market, root: str, settings: Fields) -> DefineClass:
    return DefineClass(root=root, **(settings if root in market.classes else CLASS_DEFAULTS | settings))


def _last_quote(series: Series, venue: str) -> Quote | None:
    market = away_markets(series).get((series.symbol, venue))
    if market is None:
        return None
    return Quote(**{name: value for name, value in market["quote"].items() if name != "non_firm"})
