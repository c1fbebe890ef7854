import pytest

pytest.register_assert_rewrite("tests.kafka.office", "tests.faults.day")
