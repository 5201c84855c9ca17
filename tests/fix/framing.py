"""What must hold of the frame parser for any bytes. `python -m tests.fix.framing` runs it under atheris."""

import sys


def parse(data, step):
    from exchange.fix import wire

    framer, taken = wire.Framer(), []
    for at in range(0, len(data), step):
        framer.feed(data[at : at + step])
        while (item := framer.take()) is not None:
            taken.append(item)
        assert len(framer) < wire.MAX_BODY + 64
    return taken


def check(data, step):
    """Gives the frames, which do not depend on how the bytes were cut up."""
    from exchange.fix import wire

    whole, pieces = (
        [item for item in parse(data, size) if isinstance(item, wire.Frame)] for size in (len(data) + 1, step)
    )
    assert whole == pieces
    for frame in whole:
        assert frame.fields[0][0] == 35
        assert frame.size <= len(data)
        for _, value in frame.fields:
            wire.parse_time(value)
        written = wire.join(frame.fields)
        assert written.count(1) == sum(1 for _, value in frame.fields if value)
    return whole


def fuzz(data):
    from exchange.fix import wire

    step = data[0] + 1 if data else 1
    check(data, step)
    # Random bytes seldom have the right checksum, so they are also tried as the body of a sound frame.
    check(wire.seal(b"35=D\x01" + data[1:]) + data, step)


if __name__ == "__main__":
    import atheris

    with atheris.instrument_imports(include=["exchange.fix"]):
        import exchange.fix.wire  # noqa: F401
    atheris.Setup(sys.argv, fuzz)
    atheris.Fuzz()
