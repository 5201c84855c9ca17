"""The inputs. To add some, give a module a `VERBS` list, name it here, and take them out of `UNBUILT`."""

from typing import Final

from exchange.scenario.verbs import away, listing, operations, orders, quotes

VERBS: Final = {
    verb.usage.split()[0]: verb
    for module in (listing, orders, quotes, away, operations)
    for verb in module.VERBS
}

UNBUILT: Final = {
    "luld": "Limit or Straddle States",
    "kill": "Kill Switch",
    "pim": "auctions",
    "facilitate": "auctions",
    "solicit": "auctions",
    "block": "auctions",
    "respond": "auctions",
    "qcc": "crossing orders",
    "cross": "crossing orders",
    "complex": "Complex Orders",
}
