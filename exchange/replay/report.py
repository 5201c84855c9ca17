"""A study's figures as a table, and as a page with plots that needs nothing else."""

from collections.abc import Iterator
from html import escape
from importlib.resources import files
from itertools import count
from string import Template
from typing import Final, NamedTuple

from exchange.engine.terms import Routing
from exchange.replay.study import Study
from exchange.replay.tally import Figures
from exchange.text import counted


class Measure(NamedTuple):
    field: str
    title: str
    meaning: str
    form: str


MEASURES: Final = (
    Measure("fill_rate", "Fill rate", "Contracts filled, of those ordered.", "{:.1%}"),
    Measure(
        "filled_during_timer",
        "Here in timer",
        "Filled here during a Route Timer, of the contracts filled. For DNR, as if it had one.",
        "{:.1%}",
    ),
    Measure("filled_away", "Away", "Filled at away markets, of the contracts filled.", "{:.1%}"),
    Measure(
        "price_improvement_cents",
        "Vs NBBO",
        "Cents better than the NBBO's far side on arrival, for each contract.",
        "{:+.2f}¢",
    ),
    Measure("time_to_fill_ms", "Time to fill", "The median for orders that filled in full.", "{:,.0f} ms"),
)
_WIDTH, _ROW, _NAMES, _VALUES = 360, 22, 48, 84


def headings() -> list[str]:
    return ["Route Timer", "Strategy", *(measure.title for measure in MEASURES)]


def rows(study: Study) -> list[list[str]]:
    return [
        [_timer(each), each.routing, *(_value(each, measure) for measure in MEASURES)]
        for each in study.figures
    ]


def summary(study: Study) -> str:
    size = f"{study.series:,} series, {counted(study.rows, 'quote')} and {counted(study.orders, 'order')}"
    return f"{study.date}: {size}, with seed {study.seed}."


def page(study: Study, source: str) -> str:
    def row(cells: list[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    return Template(files(__package__).joinpath("report.html").read_text(encoding="utf-8")).substitute(
        source=escape(source),
        summary=escape(summary(study)),
        plots="\n".join(_plot(study.figures, measure) for measure in MEASURES),
        table="\n".join([row(headings(), "th"), *(row(cells, "td") for cells in rows(study))]),
        notes="\n".join(f"<li>{escape(note)}</li>" for note in study.notes),
    )


def _timer(figures: Figures) -> str:
    return f"{figures.route_timer_ms:g} ms"


def _value(figures: Figures, measure: Measure) -> str:
    value = getattr(figures, measure.field)
    return "-" if value is None else measure.form.format(value)


def _plot(figures: list[Figures], measure: Measure) -> str:
    height = _ROW * (len(figures) + len(figures) // len(Routing))
    bars = "".join(_bars(figures, measure))
    svg = f'<svg viewBox="0 0 {_WIDTH} {height}" role="img" aria-label="{measure.title}">{bars}</svg>'
    return f"<figure><figcaption><b>{measure.title}</b> {measure.meaning}</figcaption>{svg}</figure>"


def _bars(figures: list[Figures], measure: Measure) -> Iterator[str]:
    """A heading for each timer and a row for each strategy, on an axis that always includes zero."""
    values = [getattr(each, measure.field) or 0 for each in figures]
    high, low = max(0, *values), min(0, *values)
    scale = (_WIDTH - _NAMES - _VALUES) / ((high - low) or 1)
    zero, rows = _NAMES - low * scale, count(0, _ROW)
    for at, (each, value) in enumerate(zip(figures, values, strict=True)):
        if at % len(Routing) == 0:
            yield f'<text class="timer" y="{next(rows) + 17}">{_timer(each)} timer</text>'
        top, start, length = next(rows), zero + min(0, value) * scale, max(1, abs(value) * scale)
        yield f'<text y="{top + 14}">{each.routing}</text>'
        yield f'<rect class="{each.routing}" x="{start:.1f}" y="{top + 1}" width="{length:.1f}" height="17"/>'
        yield f'<text x="{start + length + 6:.1f}" y="{top + 14}">{_value(each, measure)}</text>'
