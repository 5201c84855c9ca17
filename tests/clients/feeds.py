"""Reading one kind of item from a feed."""


def take(stream, kind):
    """The field `kind` of the next item that has it."""
    while not (found := getattr(stream.next(timeout=20), kind)):
        pass
    return found
