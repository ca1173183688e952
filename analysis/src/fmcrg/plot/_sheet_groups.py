"""What to draw several sheets against, and which of them make a series."""

import textwrap
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._containers import Group, table_of
from .._display import load, material
from ._labels import LONGEST_WORD, exact, pair, typeset

UNITS = {"size": "nm", "temperature": "K", "tension": "N/m", "strain": r"$\%$"}

# The places of the sheets that have each label.
Series = dict[str, list[int]]


class Arrangement(NamedTuple):
    against: str
    """The quantity on the x axis."""
    values: NDArray[Any]
    """That of each sheet."""
    series: Series


class Load(NamedTuple):
    kind: str
    """A tension or a strain."""
    amount: float
    direction: str | None
    """In words, which are empty for an equal load. A load of 0 has no direction."""


def arranged(members: list[Group]) -> Arrangement:
    """Against the parameter that has the most values, with a series for each value of the rest."""
    loads = _loads(members)
    parameters = table_of(
        [
            {"size": sheet.size_nm, "temperature": sheet.temperature_k, each.kind: each.amount}
            for sheet, each in zip(members, loads, strict=True)
        ]
    )
    counts = {quantity: len(np.unique(parameters[quantity])) for quantity in parameters}
    shared = [quantity for quantity in counts if np.isfinite(parameters[quantity]).all()]
    against = max(shared, key=counts.__getitem__)

    names = _names(members)
    others: list[list[str]] = [[] for _ in members]
    for quantity in counts:
        if quantity != against and counts[quantity] > 1:
            for words, value in zip(others, parameters[quantity], strict=True):
                words += [f"{exact(value)} {UNITS[quantity]}"] if np.isfinite(value) else []

    directions: dict[tuple[str, ...], dict[str, None]] = {}
    for name, words, each in zip(names, others, loads, strict=True):
        if each.direction is not None:
            directions.setdefault((name, *words), {})[each.direction] = None
    series: Series = {}
    for place, (name, words, each) in enumerate(zip(names, others, loads, strict=True)):
        if each.direction is None:
            # A sheet with no load is a point of every series that passes through 0.
            own = list(directions.get((name, *words), [""]))
        else:
            own = [each.direction]
        for direction in own:
            series.setdefault(", ".join(filter(None, [name, direction, *words])), []).append(place)
    return Arrangement(against, parameters[against], series)


def by_material(members: list[Group]) -> Series:
    series: Series = {}
    for place, name in enumerate(_names(members)):
        series.setdefault(name, []).append(place)
    return series


def _names(members: list[Group]) -> list[str]:
    """The shortest that tell the materials apart. They are empty if there is only one."""
    materials = [material(member) for member in members]
    if len(set(materials)) == 1:
        return [""] * len(members)
    names = [member.get("name", "") for member in members]
    if len(set(names)) != len(set(materials)):
        names = materials
    return [typeset(textwrap.fill(name, LONGEST_WORD)) for name in names]


def _loads(members: list[Group]) -> list[Load]:
    triples = [load(member) or (0, 0, "N/m") for member in members]
    xs, ys, units = (set(column) for column in zip(*triples, strict=True))
    loads = []
    for x, y, unit in triples:
        kind, verb = ("tension", "pulled") if unit == "N/m" else ("strain", "strained")
        # Where one axis is held at some load, the series runs along the other.
        if len(units) == 1 and len(xs) == 1 < len(ys) and x != 0:
            loads.append(Load(kind, y, f"along $y$, with {exact(x)} {UNITS[kind]} along $x$"))
        elif len(units) == 1 and len(ys) == 1 < len(xs) and y != 0:
            loads.append(Load(kind, x, f"along $x$, with {exact(y)} {UNITS[kind]} along $y$"))
        elif x == y:
            loads.append(Load(kind, x, "" if x else None))
        else:
            most = max(x, y, key=abs)
            shares = (round(part / most, 6) + 0 for part in (x, y))
            loads.append(Load(kind, most, f"{verb} as {pair(*shares)}"))
    return loads
