"""The pages on operations and on Kafka, against the code."""

import re
from pathlib import Path

from trimline_services.runtime import topics
from trimline_services.runtime.settings import PREFIX, Settings

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "operations.md").read_text()


def test_it_lists_every_setting_that_an_operator_may_give():
    settings = {PREFIX + name.upper() for name in Settings.model_fields if name != "up_folder"}
    assert set(re.findall(rf"{PREFIX}\w+", PAGE)) == settings


def test_every_topic_is_listed():
    page = (ROOT / "docs" / "kafka.md").read_text()
    assert [topic for topic in topics.ALL if f"{topic.removeprefix('trimline')}`" not in page] == []


def test_every_alert_is_listed():
    def named_in(file):
        return set(re.findall(r"Trimline[A-Z]\w+", (ROOT / file).read_text()))

    assert named_in("docs/deployment.md") == named_in("deploy/prometheus/alerts.yml")
