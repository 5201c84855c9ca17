"""What can go wrong with stored data. Each message is written for the operator."""


class JournalError(Exception):
    """The data cannot be opened, read or written."""


class Corrupt(JournalError):
    """Stored bytes are not what was written. The message gives the position."""
