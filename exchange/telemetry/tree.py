"""A trace drawn as a tree, for a terminal."""

from collections.abc import Mapping, Sequence
from typing import Any, Final

from opentelemetry.sdk.trace import Event, ReadableSpan
from rich.text import Text
from rich.tree import Tree

from exchange.telemetry.vocabulary import OUTCOME, RULE, SEQUENCE
from exchange.text import printable

# Each part shows only if the attributes that it names are there. Other names show all of theirs.
_PHRASES: Final = {
    "order": ("{order_id}:", "{side} {size}", "{series}", "at {price}", "stop {stop_price}", "{routing}"),
    "match": ("{role}",),
    "route timer": (),
    "route": ("to {venue}", "{size} at {price}"),
    "auction": ("{mechanism}", "{auction_id}"),
    "stock leg": ("{stock_id}", "for {size}"),
    "sent": ("{side} {shares} {stock} at {price}",),
    "answered": ("{text}",),
    "legged in": ("{size} at {price}",),
    "leg": ("{side} {size} {series} at {price}",),
    "legging order": ("{side} {size} {series} at {price}",),
    "booked": ("{open} at {booked}",),
    "repriced": ("{open} at {booked}, shown at {displayed}",),
    "exposed": ("{size} at {price}",),
    "held": ("{open}", "at {limit}"),
    "elected": (),
    "fill": ("{size} at {price}",),
    "filled away": ("{size} at {price}",),
    "returned": ("{size}",),
    "stuck": ("{size}",),
    "replaced": ("{size}", "at {limit}", "stop {stop_price}"),
    "cancelled": ("{size}", "({reason})"),
    "cancel pending": ("{size}", "({reason})"),
    "rejected": ("{request}:", "{text}"),
}
_WORDS: Final = ("reason", "request", "mechanism")
_OUTCOME_STYLES: Final = {"filled": "green", "expired": "none", "rejected": "red", "stuck": "bold red"}
_UNITS: Final = ((86_400e9, "d"), (3_600e9, "h"), (60e9, "min"), (1e9, "s"), (1e6, "ms"), (1e3, "µs"))


def draw(spans: Sequence[ReadableSpan]) -> Tree:
    """One trace. A span whose parent is missing, as while an order rests, hangs from the top."""
    if not spans:
        return Tree(Text("no spans", "dim"))
    origin = min(span.start_time or 0 for span in spans)
    ids = {span.context.span_id for span in spans}
    children: dict[int | None, list[ReadableSpan]] = {}
    for span in spans:
        parent = span.parent.span_id if span.parent is not None and span.parent.span_id in ids else None
        children.setdefault(parent, []).append(span)
    tree = Tree(Text(f"trace {spans[0].context.trace_id:032x}", "dim"), guide_style="dim")
    _grow(tree, children.get(None, []), children, origin)
    return tree


def _grow(
    node: Tree,
    items: Sequence[ReadableSpan | Event],
    children: Mapping[int | None, Sequence[ReadableSpan]],
    origin: int,
) -> None:
    for item in sorted(items, key=lambda item: (_time(item), _attributes(item).get(SEQUENCE, 0))):
        branch = node.add(_label(item, origin))
        if isinstance(item, ReadableSpan):
            if item.dropped_events:
                branch.add(Text(f"{item.dropped_events} earlier events left out", "dim"))
            _grow(branch, [*item.events, *children.get(item.context.span_id, ())], children, origin)


def _time(item: ReadableSpan | Event) -> int:
    return (item.start_time or 0) if isinstance(item, ReadableSpan) else item.timestamp


def _attributes(item: ReadableSpan | Event) -> Mapping[str, Any]:
    return item.attributes or {}


def _label(item: ReadableSpan | Event, origin: int) -> Text:
    """It is built as `Text`, so that nothing a member typed is read as markup."""
    attributes = _attributes(item)
    is_span = isinstance(item, ReadableSpan)
    label = Text.assemble((printable(item.name), "bold cyan" if is_span else "yellow"))
    if phrase := _phrase(item.name, attributes):
        label.append(f" {printable(phrase)}")
    if outcome := attributes.get(OUTCOME):
        label.append(f" → {_spaced(outcome)}", _OUTCOME_STYLES.get(outcome, "yellow"))
    label.append(f"  {_timing(item, origin)}", "magenta")
    # The events of a match each have a paragraph of their own.
    repeated = isinstance(item, ReadableSpan) and any(
        _attributes(event).get(RULE) == attributes.get(RULE) for event in item.events
    )
    if RULE in attributes and not repeated:
        label.append(f"  {attributes[RULE]}", "dim")
    return label


def _phrase(name: str, attributes: Mapping[str, Any]) -> str:
    values = {key.removeprefix("exchange."): value for key, value in attributes.items()}
    if name not in _PHRASES:
        return " ".join(
            f"{key}={values[key]}" for key in values if key not in ("rule", "outcome", "sequence")
        )
    values |= {key: _spaced(values[key]) for key in _WORDS if key in values}
    if "routing" in values:
        values["routing"] = str(values["routing"]).upper()
    return " ".join(filter(None, (_fill_in(part, values) for part in _PHRASES[name])))


def _fill_in(part: str, values: Mapping[str, Any]) -> str:
    try:
        return part.format_map(values)
    except KeyError:
        return ""


def _spaced(word: object) -> str:
    return str(word).replace("_", " ")


def _timing(item: ReadableSpan | Event, origin: int) -> str:
    offset = f"+{_duration(_time(item) - origin)}"
    if isinstance(item, ReadableSpan) and (item.end_time or 0) > _time(item):
        return f"{offset} for {_duration((item.end_time or 0) - _time(item))}"
    return offset


def _duration(nanoseconds: int) -> str:
    for size, unit in _UNITS:
        if nanoseconds >= size:
            return f"{float(f'{nanoseconds / size:.3g}'):g} {unit}"
    return f"{nanoseconds} ns" if nanoseconds else "0"
