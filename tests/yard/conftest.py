import pytest

pytest.register_assert_rewrite("tests.yard.audit", "tests.yard.model", "tests.yard.month", "tests.yard.site")
