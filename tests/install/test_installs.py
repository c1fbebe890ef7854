"""The built wheel, and an install from a git URL, work from a folder outside the checkout."""

import json
import os
import shutil
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from tests.system import System
from tests.tools import program
from trimline.optimise import kernel_cache

ROOT = Path(__file__).parents[2]
SOURCES = ("shared", "services", "pyproject.toml", "hatch_build.py", "README.md", "LICENSE", ".gitignore")
PROBLEM = {
    "kind": "rolls",
    "orders": [{"id": "A", "width_mm": 500, "count": 4}],
    "stock": [{"id": "S", "width_mm": 1000, "count": 5}],
    "settings": {},
}
BUILD = {
    "TRIMLINE_BUILD_KERNELS": "1",
    # The build then copies this checkout's kernels, which would take minutes to compile again.
    "NUMBA_CACHE_DIR": str(kernel_cache.folders()[0]),
}
SOLVE_EVERY_KIND = """
import trimline
from trimline.kinds import KIND_NAMES, example_of
from trimline.optimise.compiled import cache_was_cold
from trimline.steps import warm_up

warm_up()
for kind in KIND_NAMES:
    trimline.solve(example_of(kind), time_limit=1)
print(cache_was_cold())
"""
pytestmark = pytest.mark.slow


def run(*command, cwd, **variables):
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True, env=inherited | variables)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def built_wheel(folder):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT, cwd=folder, **BUILD)
    return next(folder.glob("*.whl"))


def git_url(folder):
    """A repository of the working tree's sources, so that uncommitted changes are tested too."""
    git = [program("git"), "-c", "user.name=Test", "-c", "user.email=test@example.com"]
    for name in SOURCES:
        if (ROOT / name).is_dir():
            shutil.copytree(
                ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__", "_kernels")
            )
        else:
            shutil.copy(ROOT / name, folder)
    for words in ("init", "add .", "commit --no-gpg-sign --message Sources"):
        run(*git, *words.split(), cwd=folder)
    return f"git+{folder.as_uri()}"


@pytest.fixture(params=[built_wheel, git_url])
def installed(request, tmp_path):
    """A new environment that borrows this one's dependencies, but not its link to the checkout."""
    environment, source = tmp_path / "environment", tmp_path / "source"
    source.mkdir()
    venv.create(environment, symlinks=True)
    [packages] = environment.glob("lib/python*/site-packages")
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    pip = [environment / "bin" / "python", "-m", "pip", "install", "--ignore-installed"]
    run(*pip, "--no-index", "--no-deps", "--no-build-isolation", request.param(source), cwd=tmp_path, **BUILD)
    shutil.rmtree(source)
    return environment, packages


def test_an_install_solves_and_serves(installed, tmp_path):
    environment, packages = installed
    command = environment / "bin" / "trimline"
    folders = {path.name for path in packages.iterdir() if not path.suffix}
    assert folders == {"trimline", "trimline_services"}
    where = run(
        environment / "bin" / "python", "-c", "import trimline; print(trimline.__file__)", cwd=tmp_path
    )
    assert Path(where.strip()).is_relative_to(packages)

    nowhere = {"NUMBA_CACHE_DIR": os.devnull, "XDG_CACHE_HOME": os.devnull}
    kernels = sorted((packages / "trimline" / "_kernels").iterdir())
    compiled = run(environment / "bin" / "python", "-c", SOLVE_EVERY_KIND, cwd=tmp_path, **nowhere)
    assert compiled.strip() == "False"
    assert sorted((packages / "trimline" / "_kernels").iterdir()) == kernels

    (tmp_path / "day.json").write_text(json.dumps(PROBLEM))
    plan = json.loads(run(command, "solve", "day.json", "--out", "-", "--report", "day.html", cwd=tmp_path))
    assert plan["objective"] == 2000

    with System(tmp_path / "system", command=[command]) as system:
        assert "Trimline" in system.http.get("/").text
        system.load("kraft", PROBLEM)
        [served] = system.run(time_limit_s=1)
    assert served["plan"]["objective"] == 2000
