"""`exchange demo`."""

from exchange.cli.chain_options import ChainFile, Date, Increments, Root, business_date, load_chain


def demo(
    chain: ChainFile = None, date: Date = None, increments: Increments = None, root: Root = None
) -> None:
    """Start the real server, trade through gRPC, and show what happened and why."""
    market = load_chain(chain, increments, root, date)
    from exchange.cli.tour import take_tour

    take_tour(market, business_date(date))
