"""Programs that some tests need and pip cannot install."""

import os
import shutil

import pytest


def program(*names):
    """The path of the first of `names` that is installed. Without one the test is skipped, or fails in CI."""
    for name in names:
        if path := shutil.which(name):
            return path
    reason = f"{names[0]} is not installed; .ci/run lists the Debian packages"
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)
