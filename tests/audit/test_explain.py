import pytest

from exchange.explain.story import NoSuchOrder, tell
from tests.audit.journals import Journal
from tests.engine.flow import Flow
from tests.journal.recording import Recording


def sums(text, order_id):
    return [step.arithmetic for step in tell(Journal(text), order_id).steps if step.arithmetic]


def test_a_routed_order_is_told_with_the_away_market_and_the_rules():
    story = tell(Journal("away CBOE 10@1.00 10@1.12\nbuy A 5@1.15 FIND\nwait 200ms\nreply CBOE A 5"), "A")
    assert "offer 1.12 (10 at CBOE)" in story.steps[0].text
    assert [step.rule for step in story.steps if "route" in step.text.lower() and "CBOE" in step.text] == [
        "Options 5 §4(a)(iii)(B)(8)"
    ]
    assert story.outcome == "In the end: 5 filled."


def test_each_step_of_an_allocation_has_its_arithmetic():
    book = "set pmm=P\nsell C 5@1.10 customer\nquote P 10@1.00 20@1.10\nsell X 30@1.10\nsell Y 25@1.10\n"
    assert sums(book + "buy B 38@1.10", "B") == [
        "Priority Customers go first, in time order: it had 5 displayed, and 38 were left.",
        "The Primary Market Maker, with 2 other non-customers there, gets the greater of 40% of 33 = 13.2,"
        " rounded up to 14 and its pro-rata share, 33 × 20/75 = 8.8, rounded up to 9.",
        "Size pro-rata, largest first, of 19 among 55 displayed: 19 × 30/55 = 10.36, rounded up to 11.",
        "Size pro-rata, largest first, of 19 among 55 displayed: 19 × 25/55 = 8.64, rounded up to 9,"
        " but only 8 were left.",
    ]
    assert sums(book + "buy B 38@1.10", "Y") == sums(book + "buy B 38@1.10", "B")[-1:]


def test_hidden_size_and_the_recomputed_reading():
    text = "set pro_rata=recomputed\nsell X 30@1.10 show=5\nsell Y 15@1.10 show=5\nbuy B 20@1.10"
    assert [each.partition(": ")[2] for each in sums(text, "B")[2:]] == [
        "10 × 25/35 = 7.14, rounded up to 8.",
        "2 × 10/10 = 2.",
    ]


def test_an_auction_gives_the_contra_order_its_share():
    text = "pim A buy 100@1.10 contra=I\nrespond R A 60@1.10\nrespond S A 20@1.10\nwait 100ms"
    assert sums(text, "A") == [
        "The contra order's share is 40% of 100 = 40.",
        "Size pro-rata, largest first, of 60 among 80 competing: 60 × 60/80 = 45.",
        "Size pro-rata, largest first, of 60 among 80 competing: 60 × 20/80 = 15.",
    ]


def test_an_orders_number_is_not_mistaken_for_a_size():
    told = [
        step.text for step in tell(Journal("sell S 2@1.10\nquote M 1@1.00 9@1.11\nbuy B 4@1.11"), "B").steps
    ]
    assert told[-2:] == ["Order B buys 2 at 1.10 from order S.", "Order B buys 2 at 1.11 from M."]


def test_a_complex_order_names_its_legs_and_the_books_form_of_it():
    legs = "series L 2027-01-15 C 50\nseries H 2027-01-15 C 55\nquote M 9@2.00 9@2.10 on=L\n"
    story = tell(Journal(legs + "quote N 9@1.00 9@1.10 on=H\ncomplex A sell 2@-1.10 -1:L +1:H"), "A")
    told = [step.text for step in story.steps]
    assert "as +1:XYZ270115C00050000,-1:XYZ270115C00055000" in told[1]
    assert "In the leg XYZ270115C00055000, N buys 2 at 1.00 from order A." in told
    assert told[-1] == "Order A has traded 2 at 1.10 with the legs."


def test_a_rejected_order_and_one_that_still_rests():
    journal = Journal("buy A 5@1.001\nbuy B 5@1.00")
    assert tell(journal, "A").outcome == "It was rejected."
    assert (
        tell(journal, "A").steps[-1].text.startswith("Order A is rejected (off-increment): the price 1.001")
    )
    assert tell(journal, "B").outcome == "So far: 5 open."
    with pytest.raises(NoSuchOrder, match="no order 'Z'"):
        tell(journal, "Z")


def test_any_order_of_a_random_day_can_be_told():
    journal = Recording().follow(Flow(3), 150)
    accepted = [
        each.accepted for entry in journal.entries() for each in entry.events if each.HasField("accepted")
    ]
    stories = [tell(journal, each.order_id) for each in accepted[::3]]
    assert len(stories) > 10
    assert all(story.steps and story.outcome for story in stories)
