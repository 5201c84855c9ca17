"""The inputs. To add some, give a module a `VERBS` list and name it here."""

from typing import Final

from exchange.scenario.verbs import (
    auctions,
    away,
    clearing,
    day,
    listing,
    operations,
    orders,
    quotes,
    risk,
    settings,
    stock,
)

VERBS: Final = {
    verb.usage.split()[0]: verb
    for module in (listing, settings, orders, quotes, auctions, stock, away, day, operations, risk, clearing)
    for verb in module.VERBS
}
