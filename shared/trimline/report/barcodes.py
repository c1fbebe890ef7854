"""Code 128 as inline SVG."""

import re

from barcode.codex import Code128

_MODULE_MM = 0.33
"""The narrowest bar: four dots of an office printer's 300 to the inch."""
_QUIET = 10
"""The clear modules that the standard asks for on each side."""


def barcode(label: str) -> str:
    """Markup that holds only numbers. `label` is ASCII, as every label's id is."""
    [modules] = Code128(label).build()
    width = len(modules) + 2 * _QUIET
    bars = "".join(
        f"M{_QUIET + bar.start()} 0h{len(bar[0])}v1h-{len(bar[0])}z" for bar in re.finditer("1+", modules)
    )
    return (
        f'<svg class="barcode" width="{width * _MODULE_MM:.1f}mm" viewBox="0 0 {width} 1" '
        f'preserveAspectRatio="none" aria-hidden="true"><path d="{bars}"/></svg>'
    )
