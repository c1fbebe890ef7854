"""docs/operations.md against the code."""

import re
from pathlib import Path

from trimline_services.runtime import topics
from trimline_services.runtime.settings import PREFIX, Settings

PAGE = (Path(__file__).parents[2] / "docs" / "operations.md").read_text()


def test_it_lists_every_setting_that_an_operator_may_give():
    settings = {PREFIX + name.upper() for name in Settings.model_fields if name != "up_folder"}
    assert set(re.findall(rf"{PREFIX}\w+", PAGE)) == settings


def test_it_lists_every_topic():
    assert [topic for topic in topics.ALL if f"`{topic}`" not in PAGE] == []
