"""Compiles the solvers' kernels into the wheel, so that the first solve after an install is as good as any.

Compiled code is for one processor and one version of Numba. Where either differs, the kernels are passed
over, and compiled again on first use. `TRIMLINE_BUILD_KERNELS=0` builds without them.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_COMPILE = "from trimline.compiling import compile_kinds; list(compile_kinds())"


class KernelsHook(BuildHookInterface[Any]):
    """Runs for a wheel, and for an editable install, which reads the kernels from the checkout."""

    _scratch: Path | None = None

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """A failure here fails no install: the kernels are then compiled on first use."""
        if os.environ.get("TRIMLINE_BUILD_KERNELS") == "0":
            return
        library = Path(self.root, "shared")
        folder = library / "trimline" / "_kernels"
        if version != "editable":
            folder = self._scratch = Path(tempfile.mkdtemp(prefix="trimline-kernels-"))
            build_data["force_include"][str(folder)] = "trimline/_kernels"
        paths = os.pathsep.join(filter(None, [str(library), os.environ.get("PYTHONPATH")]))
        variables = os.environ | {"PYTHONPATH": paths, "TRIMLINE_EXPORT_KERNELS": str(folder)}
        if subprocess.run([sys.executable, "-c", _COMPILE], env=variables, check=False).returncode:
            self.app.display_warning(
                "The kernels were not compiled. Run `trimline compile` after installing."
            )

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        """Removes the scratch folder."""
        if self._scratch:
            shutil.rmtree(self._scratch)
