"""Commands against the shared system."""

import json
from pathlib import Path
from uuid import uuid4

import pytest

from trimline_services.cli.main import main


@pytest.fixture
def command(system, capsys, monkeypatch, tmp_path):
    """Runs a command against the system, holds it to its exit status, and gives all that it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TRIMLINE_URL", system.url)
    monkeypatch.delenv("TRIMLINE_TOKEN", raising=False)

    def run(*words, status=0):
        found = main(words)
        printed = capsys.readouterr()
        assert found == status, printed
        return json.loads(printed.out) if "--json" in words else printed.out + printed.err

    return run


@pytest.fixture
def material(command):
    """A material of this test's own, whose name needs care in a URL."""
    name = f"kraft 80/90 ?#{uuid4().hex[:8]}"
    Path("mill.toml").write_text('kind = "rolls"\nmin_leftover_mm = 300\n')
    assert "defined" in command("materials", "set", name, "--settings", "mill.toml")
    return name
