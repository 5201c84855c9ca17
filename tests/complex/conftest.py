import pytest

pytest.register_assert_rewrite("tests.complex.judge", "tests.complex.inspection")
