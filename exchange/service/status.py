"""What operators are told of the exchange."""

from collections import Counter
from importlib.metadata import version

from exchange.engine.auctions.state import StockOrder
from exchange.engine.away import Venue
from exchange.engine.market import Route
from exchange.engine.record import COMPILED
from exchange.engine.series import OptionClass
from exchange.journal.capture import write_class, write_route
from exchange.journal.codec import Fields
from exchange.service.away.desk import Desk
from exchange.service.away.stock_desk import StockDesk
from exchange.service.clock import VirtualClock
from exchange.service.reports import waiting_sizes
from exchange.service.roster import Roster
from exchange.service.runtime import Exchange
from exchange.v1 import operations_pb2 as pb


def describe(exchange: Exchange) -> pb.GetStatusResponse:
    sequencer, market = exchange.sequencer, exchange.sequencer.state.market
    server: Fields = {
        "failure": sequencer.failure,
        "version": version("options-exchange"),
        "compiled": COMPILED,
        "journal_id": sequencer.store.journal_id,
        "position": sequencer.committed,
        "durable": sequencer.store.durable,
    }
    if sequencer.failure:  # the rest may hold what was never committed
        return pb.GetStatusResponse(**server)
    return pb.GetStatusResponse(
        **server,
        time=sequencer.clock.now(),
        virtual_clock=isinstance(sequencer.clock, VirtualClock),
        business_date=market.business_date,
        routing_on=market.routing_on,
        open_orders=len(market.orders),
        classes=[
            _class(market.classes[root]) for root in sorted(filter(exchange.partitions.has, market.classes))
        ],
        venues=_venues(exchange.desk),
        broker="" if exchange.stock_desk.broker is None else exchange.stock_desk.broker.adapter,
        notices=exchange.notices + exchange.settings_notices,
        next_transition=0 if exchange.schedule is None else exchange.schedule.next_transition,
    )


def open_route(desk: Desk, route: Route) -> pb.OpenRoute:
    book = route.order.book
    fields: Fields = {"member": route.order.member, "series": book.series.symbol, "side": book.side}
    return pb.OpenRoute(**write_route(route), **fields, venue_route_id=desk.venue_route_id(route.route_id))


def open_stock_order(desk: StockDesk, sent: StockOrder) -> pb.OpenStockOrder:
    fields: Fields = {"side": sent.side, "shares": sent.shares, "price": sent.price, "stuck": sent.stuck}
    ids: Fields = {"stock_id": sent.stock_id, "broker_stock_id": desk.broker_id(sent.stock_id)}
    return pb.OpenStockOrder(**ids, **fields, underlying=sent.stock, order_ids=list(waiting_sizes(sent)))


def members(roster: Roster) -> list[pb.MemberStatus]:
    return [
        pb.MemberStatus(
            member=stored.member,
            has_token=bool(stored.token_sha256),
            from_settings=name in roster.from_settings,
        )
        for name, stored in sorted(roster.members.items())
    ]


def _class(options: OptionClass) -> pb.ClassStatus:
    fields = write_class(options)
    del fields["trades"], fields["stock_orders"]
    fields["settings"] = {name: fields.pop(name) for name in pb.ClassSettings.DESCRIPTOR.fields_by_name}
    open_series = sum(series.is_open() for series in options.series)
    return pb.ClassStatus(**fields, series=len(options.series), open_series=open_series)


def _venues(desk: Desk) -> list[pb.VenueStatus]:
    market = desk.sequencer.state.market
    routes = Counter(route.venue.name for route in market.routes.values())
    unheard = {name: Venue(name) for name in desk.connections if name not in market.venues}
    for venue in unheard.values():  # an adapter that has never spoken is what an operator most needs to see
        venue.silent, venue.routable = True, False
    return [
        pb.VenueStatus(
            venue=name,
            firm=venue.is_firm(),
            routable=venue.routable,
            self_help=venue.self_help,
            silent=venue.silent,
            open_routes=routes[name],
            stuck_routes=venue.stuck_routes,
            adapter=desk.connections[name].adapter if name in desk.connections else "",
        )
        for name, venue in sorted((market.venues | unheard).items())
    ]
