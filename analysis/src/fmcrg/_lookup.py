"""Finding a sheet by its parameters, in whatever form a script has them."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

# The program keeps twelve digits of a parameter.
RELATIVE_TOLERANCE = 1e-11
# What is left of 0 after a sum such as 0.1 + 0.2 - 0.3. No parameter of a sheet is that small.
ABSOLUTE_TOLERANCE = 1e-15
TENSION_ALONG = {"tension_x_n_per_m": "x", "tension_y_n_per_m": "y"}


def has_value(sheet: Mapping[str, Any], key: str, wanted: object) -> bool:
    """Whether the field `key` of a `sheet` is the `wanted` one, up to the rounding of floats."""
    tension = sheet["tension_n_per_m"]
    if key == "strain":
        strains = {axis: _share(value) for axis, value in _axes(key, wanted).items()}
        return tension is None and all(
            _is_same(key, sheet[f"strain_{axis}"], strain) for axis, strain in strains.items()
        )
    if key in ("strain_x", "strain_y"):
        return _is_same(key, sheet[key], _share(wanted))
    if key == "tension_n_per_m" and wanted is not None:
        return tension is not None and all(
            _is_same(key, tension[axis], pull) for axis, pull in _axes(key, wanted).items()
        )
    if key in TENSION_ALONG:
        return tension is not None and _is_same(key, tension[TENSION_ALONG[key]], wanted)
    return _is_same(key, getattr(sheet, key), wanted)


def _axes(key: str, load: object) -> dict[str, object]:
    """The load along each axis, from one value, a pair (x, y), or a dictionary with `x` and `y`."""
    if isinstance(load, Mapping):
        if set(load) != {"x", "y"}:
            raise ValueError(f"`{key}` takes the two keys x and y, not {list(load)}")
        return dict(load)
    if isinstance(load, tuple | list | np.ndarray) and np.shape(load) == (2,):
        return {"x": load[0], "y": load[1]}
    return {"x": load, "y": load}


def _share(strain: object) -> object:
    """A strain as a plain number. As in an input, it may be given as a text in per cent."""
    if isinstance(strain, str) and strain.rstrip().endswith("%"):
        return float(strain.rstrip(" %").replace("\N{MINUS SIGN}", "-")) / 100
    return strain


def _is_same(key: str, stored: object, wanted: object) -> bool:
    if not isinstance(stored, float) or wanted is None:
        return bool(stored == wanted)
    if not isinstance(wanted, Real):
        raise TypeError(f"`{key}` takes a number with no unit, not {wanted!r}")
    # A float32 stands for the decimal that it prints as.
    number = float(str(wanted)) if isinstance(wanted, np.float32) else float(wanted)
    return math.isclose(stored, number, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE)
