"""The market rules: a deterministic function from commands to events, with no I/O, clock or thread."""
