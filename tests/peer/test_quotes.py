import asyncio

from tests.peer.rig import buy, rigged, until
from tests.service.harness import CALL, PUT, in_loop, quote
from venues import Quote

OTHER = "ABC350119C00010000"


@in_loop
async def test_the_quote_is_what_the_peer_displays_and_not_its_nbbo():
    async with rigged() as rig:
        rig.link.published.clear()
        await rig.floor.named("THIRD").PublishAwayQuotes(quotes=[quote("1.04", "1.06")])
        await rig.maker.submit("buy", 50, "1.08", display_size=3)
        await rig.shows(bid=10_500, bid_size=3, offer=11_000, offer_size=10)
        assert len(rig.link.published) == 1


@in_loop
async def test_a_halted_series_is_empty():
    async with rigged() as rig:
        await rig.maker.Halt(series=CALL)
        await rig.shows()
        assert await rig.send(buy(1)) == []


@in_loop
async def test_a_route_republishes_its_series_as_it_left_it():
    async with rigged() as rig:
        for order, limit, left in [(1, "1.10", 6), (2, "1.00", 6), (3, "1.10", 2)]:
            rig.link.published.clear()
            await rig.send(buy(order, limit=limit))
            assert set(rig.link.published) == {Quote(series=CALL, offer=11_000, offer_size=left)}


@in_loop
async def test_series_may_be_listed_on_one_side_first():
    async with rigged() as rig:
        rig.listed[OTHER] = "penny"
        await rig.shows(OTHER)
        assert await rig.send(buy(1, series=OTHER)) == []
        await rig.maker.AddSeries(series=[OTHER])
        await rig.maker.submit("sell", 2, "0.50", series=OTHER)
        await rig.shows(OTHER, offer=5_000, offer_size=2)

        del rig.listed[CALL]
        words = rig.link.words
        await until(lambda: rig.link.words > words)
        del rig.link.quotes[CALL]  # as the exchange drops the quote of a series that it does not list
        rig.listed[CALL] = "penny"
        await rig.shows(offer=11_000, offer_size=10)


@in_loop
async def test_a_peer_that_comes_back_without_a_series_empties_it():
    async with rigged() as rig:
        await rig.start_peer(classes={"XYZ": {"series": [PUT]}})
        await rig.connected()
        assert rig.link.quotes[CALL] == Quote(series=CALL)


@in_loop
async def test_heartbeats_stop_when_the_connection_goes_quiet():
    async with rigged() as rig:
        rig.relay.drops_answers = True
        words = rig.link.words
        await rig.maker.submit("sell", 1, "1.09")
        await until(lambda: not rig.link.is_alive)
        assert rig.link.words <= words + 1  # one answer may have been through the relay already
        assert "did not answer in time" in rig.link.trouble
        rig.relay.cut()
        await rig.shows(offer=10_900, offer_size=1)


@in_loop
async def test_a_member_that_could_not_route_is_not_given_quotes_to_protect():
    async with rigged(members={"READER": {"roles": ["market_data"]}}) as rig:
        await rig.start_adapter(member="READER")
        await until(lambda: rig.link.trouble)
        assert "role member" in rig.link.trouble
        assert not rig.link.words


@in_loop
async def test_a_burst_of_routes_keeps_within_the_peers_streams():
    async with rigged(limits={"streams": 4}) as rig:
        fills = await asyncio.gather(*(rig.send(buy(order, size=1)) for order in range(1, 201)))
        assert sorted(fills) == [[]] * 190 + [[(1, 11_000)]] * 10
        assert rig.link.quotes[CALL] == Quote(series=CALL)
