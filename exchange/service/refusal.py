"""Calls that end with a status code."""

from typing import Final

from grpc import StatusCode

MAX_ID: Final = 64
MAX_NOTE: Final = 256


class Refusal(Exception):
    """Raise it only before anything has been changed."""

    def __init__(self, code: StatusCode, text: str, trailers: tuple[tuple[str, str], ...] = ()) -> None:
        super().__init__(text)
        self.code: Final = code
        self.text: Final = text
        self.trailers: Final = trailers


def malformed(text: str) -> Refusal:
    return Refusal(StatusCode.INVALID_ARGUMENT, text)


def over_limit(text: str) -> Refusal:
    return Refusal(StatusCode.RESOURCE_EXHAUSTED, text)


def checked_text(name: str, text: str, limit: int = MAX_ID) -> str:
    if len(text) > limit:
        raise malformed(f"{name} has {len(text):,} characters; the limit is {limit}")
    if not text.isprintable():
        raise malformed(f"{name} has a control character: {text!r}")
    return text


def check_count(name: str, count: int, limit: int) -> None:
    if count > limit:
        raise over_limit(f"there are {count:,} {name}; the limit is {limit:,}")


def check_journal(asked: str, ours: str) -> None:
    """Ids and sequence numbers mean something else in another journal."""
    if asked not in ("", ours):
        text = f"this server has the journal {ours}, not {asked[:40]!r}: its history is another"
        raise Refusal(StatusCode.FAILED_PRECONDITION, text)


def page_size(asked: int, limit: int) -> int:
    if asked > limit:
        raise over_limit(f"page_size is {asked:,}; the limit is {limit:,}")
    return asked or limit


def access_changed() -> Refusal:
    return Refusal(StatusCode.UNAVAILABLE, "an operator has changed the caller's access; call again")
