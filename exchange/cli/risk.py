"""`exchange kill` and `exchange risk`."""

from typing import TYPE_CHECKING

from exchange.cli import describe
from exchange.cli.output import AsJson, say, say_json, table
from exchange.cli.story import tell

if TYPE_CHECKING:
    from exchange_client import Client


def kill(client: "Client", as_json: AsJson = False) -> None:
    """Use your Kill Switch: cancel all your orders, and enter no more until Market Operations allows it."""
    tell(client, client.kill_switch(), follow=0, as_json=as_json)
    if not as_json:
        say("Your Kill Switch is on, until Market Operations allows re-entry. Quotes are not affected.")


def risk(client: "Client", as_json: AsJson = False) -> None:
    """Show your restrictions and quote thresholds."""
    found = client.risk()
    if as_json:
        say_json(found)
        return
    say(*[f"Restricted: {describe.restriction(each)}" for each in found.restrictions] or ["No restrictions."])
    rows = [
        (
            q.root or "any",
            describe.duration(q.interval),
            *describe.unless_zero(q.percentage, q.volume, q.delta, q.vega),
        )
        for q in found.quote_limits
    ]
    heads = ("CLASS", ">INTERVAL", ">PERCENTAGE", ">VOLUME", ">DELTA", ">VEGA")
    say(*(table(heads, rows) if rows else ["No quote thresholds."]))
