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
    """The value that each sheet has for that quantity."""
    series: Series


class Load(NamedTuple):
    kind: str
    """Either "tension" or "strain"."""
    amount: float
    direction: str | None
    """The direction in words. It is empty for an equal load, and None for a load of 0."""


def arranged(members: list[Group]) -> Arrangement:
    """Put the parameter with the most values on the x axis, and make series of the other ones."""
    loads = _loads(members)
    parameters = table_of(
        [
            {"size": sheet.size_nm, "temperature": sheet.temperature_k, each.kind: each.amount}
            for sheet, each in zip(members, loads, strict=True)
        ]
    )
    # A sheet has a tension or a strain, so only one that all of them have can be the x axis.
    counts = {quantity: len(np.unique(parameters[quantity])) for quantity in parameters}
    shared = [quantity for quantity in counts if np.isfinite(parameters[quantity]).all()]
    against = max(shared, key=lambda quantity: counts[quantity])
    varied = [quantity for quantity in counts if quantity != against and counts[quantity] > 1]

    # Sheets of one family differ only in the x axis and in the direction of their load.
    families = []
    for place, name in enumerate(_names(members)):
        row = parameters.row(place)
        values = [f"{exact(row[key])} {UNITS[key]}" for key in varied if np.isfinite(row[key])]
        families.append((name, ", ".join(values)))

    directions: dict[tuple[str, str], list[str]] = {family: [] for family in families}
    for family, each in zip(families, loads, strict=True):
        if each.direction is not None and each.direction not in directions[family]:
            directions[family].append(each.direction)

    series: Series = {}
    for place, (family, each) in enumerate(zip(families, loads, strict=True)):
        # A sheet with no load is a point of every series of its family, since all pass through 0.
        own = [each.direction] if each.direction is not None else directions[family] or [""]
        name, other_values = family
        for direction in own:
            label = ", ".join(part for part in (name, direction, other_values) if part)
            series.setdefault(label, []).append(place)
    return Arrangement(against, parameters[against], series)


def by_material(members: list[Group]) -> Series:
    series: Series = {}
    for place, name in enumerate(_names(members)):
        series.setdefault(name, []).append(place)
    return series


def _names(members: list[Group]) -> list[str]:
    """The shortest names that tell the materials apart. They are empty if there is only one."""
    materials = [material(member) for member in members]
    if len(set(materials)) == 1:
        return [""] * len(members)
    names = [member.get("name", "") for member in members]
    if len(set(names)) != len(set(materials)):
        names = materials
    return [typeset(textwrap.fill(name, LONGEST_WORD)) for name in names]


def _loads(members: list[Group]) -> list[Load]:
    """The load on each sheet, as one number along a direction."""
    triples = [load(member) for member in members]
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
            # Adding 0 turns −0 into 0.
            shares = (round(part / most, 6) + 0 for part in (x, y))
            loads.append(Load(kind, most, f"{verb} as {pair(*shares)}"))
    return loads
