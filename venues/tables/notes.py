"""What is worth telling the user, though it does not stop the reading."""


class Notes:
    """One sentence for each kind of remark, however many lines it applies to."""

    def __init__(self) -> None:
        self._lines: dict[str, list[int]] = {}

    def add(self, remark: str, line: int | None = None) -> None:
        lines = self._lines.setdefault(remark, [])
        if line is not None:
            lines.append(line)

    def sentences(self) -> tuple[str, ...]:
        return tuple(f"{remark}{_where(sorted(set(lines)))}." for remark, lines in self._lines.items())


def _where(lines: list[int]) -> str:
    if not lines:
        return ""
    shown = ", ".join(map(str, lines[:3]))
    more = f" and {len(lines) - 3:,} more" if len(lines) > 3 else ""
    return f" ({'line' if len(lines) == 1 else 'lines'} {shown}{more})"
