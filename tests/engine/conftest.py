import pytest

_HELPERS = ("inspection", "judge", "judge_auctions", "judge_day", "judge_opening", "judge_ranges")
pytest.register_assert_rewrite(*[f"tests.engine.{name}" for name in _HELPERS])
