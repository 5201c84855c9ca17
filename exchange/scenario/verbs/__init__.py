"""The inputs. To add some, give a module a `VERBS` list, name it here, and take them out of `UNBUILT`."""

from typing import Final

from exchange.scenario.verbs import away, clearing, day, listing, operations, orders, quotes, risk, settings

VERBS: Final = {
    verb.usage.split()[0]: verb
    for module in (listing, settings, orders, quotes, away, day, operations, risk, clearing)
    for verb in module.VERBS
}

UNBUILT: Final = {
    "pim": "auctions",
    "facilitate": "auctions",
    "solicit": "auctions",
    "block": "auctions",
    "respond": "auctions",
    "qcc": "crossing orders",
    "cross": "crossing orders",
    "complex": "Complex Orders",
}
