"""Our engine against other open matching engines, on one stream."""

import time
from statistics import median

from tests.benchmarks.books import Light, Liquibook, Ours
from tests.benchmarks.stream import Stream


def compare(rounds=15, steps=40_000, seed=1):
    """The engines take each stretch of the stream in turn, so a change in the machine's speed hits all."""
    stream, engines = Stream(seed), [Ours(), Light(), Liquibook()]
    opening = stream.opening()
    for engine in engines:
        engine.run(opening)
    rates = {engine.name: [] for engine in engines}
    for number in range(rounds):
        stretch = stream.steps(steps)
        for engine in engines[number % 3 :] + engines[: number % 3]:
            began = time.perf_counter()
            engine.run(stretch)
            rates[engine.name].append(steps / (time.perf_counter() - began))
    order_ids = [str(number + 1) for number in range(stream.numbered)]
    books = [engine.book(order_ids) for engine in engines]
    if any(book != books[0] for book in books):
        raise SystemExit("the engines' final books differ")
    figures = {"resting_orders": len(books[0])}
    for name, theirs in rates.items():
        figures[f"{name}_per_second"] = round(median(theirs))
        if name != Ours.name:
            figures[f"vs_{name}"] = round(
                median(a / b for a, b in zip(rates[Ours.name], theirs, strict=True)), 2
            )
    return figures
