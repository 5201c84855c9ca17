"""A study's figures as a table, and as a page with plots that needs nothing else."""

from collections.abc import Iterator
from html import escape
from importlib.resources import files
from string import Template
from typing import Final, NamedTuple

from exchange.replay.study import Study
from exchange.replay.tally import Figures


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
        "Filled here while a Route Timer ran, or would have.",
        "{:.1%}",
    ),
    Measure("filled_away", "Away", "Filled at away markets, of the contracts filled.", "{:.1%}"),
    Measure("price_improvement_cents", "Vs NBBO", "Cents better than the far side on arrival.", "{:+.2f}¢"),
    Measure("time_to_fill_ms", "Time to fill", "The median for orders that filled in full.", "{:,.0f} ms"),
)
_WIDTH, _HEIGHT, _MARGIN = 420, 200, 26


def headings() -> list[str]:
    return ["Route Timer", "Strategy", *(measure.title for measure in MEASURES)]


def rows(study: Study) -> list[list[str]]:
    return [
        [_timer(each), each.routing, *(_value(each, measure) for measure in MEASURES)]
        for each in study.figures
    ]


def summary(study: Study) -> str:
    size = f"{study.series:,} series, {study.rows:,} quotes and {study.orders:,} orders"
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
    bars = "".join(_bars(figures, measure))
    svg = f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{measure.title}">{bars}</svg>'
    return f"<figure><figcaption><b>{measure.title}</b> {measure.meaning}</figcaption>{svg}</figure>"


def _bars(figures: list[Figures], measure: Measure) -> Iterator[str]:
    """Three bars for each timer, on an axis that always includes zero."""
    values = [getattr(each, measure.field) or 0 for each in figures]
    high, low = max(0, *values), min(0, *values)
    scale = (_HEIGHT - (3 if low else 2) * _MARGIN) / ((high - low) or 1)
    zero, step = _MARGIN + high * scale, _WIDTH / (len(figures) + len(figures) // 3)
    size = min(12, step / 3.2)
    for at, (each, value) in enumerate(zip(figures, values, strict=True)):
        middle, end = step * (at + at // 3 + 1), zero - value * scale
        box = f'x="{middle - 0.45 * step:.1f}" y="{min(zero, end):.1f}" width="{0.9 * step:.1f}"'
        yield f'<rect class="{each.routing}" {box} height="{abs(end - zero):.1f}"/>'
        label = _value(each, measure).removesuffix(" ms")
        above = end + (14 if value < 0 else -5)
        yield f'<text x="{middle:.1f}" y="{above:.1f}" font-size="{size:.1f}">{label}</text>'
        if at % 3 == 1:
            yield f'<text x="{middle:.1f}" y="{_HEIGHT - 6}" font-size="12">{_timer(each)} timer</text>'
    yield f'<line x1="0" x2="{_WIDTH}" y1="{zero:.1f}" y2="{zero:.1f}"/>'
