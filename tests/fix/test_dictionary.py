"""The data dictionary and the tag page say what the gateway does."""

from exchange.fix import codes
from exchange.fix.dictionary import DICTIONARY, HEADER, TRAILER
from exchange.fix.tags import Tag
from exchange.v1 import types_pb2
from tools.fix_dictionary import generated


def test_the_generated_files_are_current():
    stale = [path.name for path, text in generated().items() if path.read_text() != text]
    assert not stale, "run `python tools/fix_dictionary.py`"


def test_every_tag_has_its_own_number_and_is_in_some_message():
    layouts = [HEADER, TRAILER, *(each.layout for each in DICTIONARY.messages.values())]
    layouts += [slot.group for layout in layouts for slot in layout.values() if slot.group]
    assert {tag for layout in layouts for tag in layout} == set(Tag)
    assert len(Tag.__members__) == len(Tag)


def test_every_code_is_in_the_dictionary_and_every_value_has_a_code():
    for tag, (_, values) in codes.CODED_TERMS.items():
        assert set(values) == set(tag.values) - {"POST"}
    for tag, enum in ((Tag.TimeInForce, types_pb2.TimeInForce), (Tag.CustomerOrFirm, types_pb2.Capacity)):
        assert set(codes.CODED_TERMS[tag][1].values()) == set(enum.values()) - {0}
    liquidity = {
        *codes.LIQUIDITY.values(),
        *(code for both in codes.AUCTION_LIQUIDITY.values() for code in both),
    }
    assert liquidity == set(Tag.LiquidityIndicator.values)
    assert set(codes.REJECT_REASONS.values()) <= set(Tag.OrdRejReason.values)
