import pytest

pytest.register_assert_rewrite("tests.engine.inspection", "tests.engine.judge")
