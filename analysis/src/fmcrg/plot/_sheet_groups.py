"""What to draw several sheets against, and which of them make a series."""

import textwrap
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._containers import Group, Table, table_of
from .._display import load, material
from ._labels import LONGEST_WORD, mounting, pair, sides, typeset
from ._sheet_keys import KEYS, MATERIAL_KEYS, STATE_KEYS

# Two rectangles have one shape if their aspect ratios share so many digits.
SHAPE_DIGITS = 6

# The places of the sheets that have each label.
Series = dict[str, list[int]]


class Arrangement(NamedTuple):
    against: str
    """The key on the x axis."""
    values: NDArray[Any]
    """The value that each sheet has for that key."""
    series: Series
    shared: tuple[str, ...] = ()
    """What all sheets have in common, in words."""


class Load(NamedTuple):
    kind: str
    """Either "tension" or "strain"."""
    amount: float
    direction: str | None
    """The direction in words. It is empty for an equal load, and None for a load of 0."""


def arranged(members: list[Group], against: str | None = None) -> Arrangement:
    """Put a key on the x axis, by default that with the most values. The others make the series."""
    loads = _loads(members)
    parameters = _parameters(members, loads, against)
    # A sheet has a tension or a strain, so only one that all of them have can be the x axis.
    counts = {key: len(np.unique(parameters[key])) for key in parameters}
    shared = [key for key in counts if np.isfinite(parameters[key]).all()]
    if against is None:
        against = max(shared, key=lambda key: counts[key])
    elif against not in KEYS:
        raise ValueError(f"no key {against!r} to draw against; there are: {', '.join(KEYS)}")
    elif against not in shared:
        raise ValueError(f"not all of these sheets have a given {against}")
    varied = [key for key in counts if key != against and counts[key] > 1]

    # Sheets of one family differ only in the x axis and in the direction of their load.
    mountings = {tuple(mounting(member)) for member in members}
    families = []
    for place, name in enumerate(_names(members, has_constants=against not in MATERIAL_KEYS)):
        row = parameters.row(place)
        values = [KEYS[key].written(row[key]) for key in varied if np.isfinite(row[key])]
        if len(mountings) > 1:
            values += mounting(members[place])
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

    # A square, and a key that is 0, go without saying.
    is_common = [key for key in shared if key != against and counts[key] == 1]
    named = [key for key in is_common if parameters[key][0] != (1 if key == "aspect_ratio" else 0)]
    common = tuple(KEYS[key].written(parameters[key][0]) for key in named)
    common += min(mountings) if len(mountings) == 1 else ()
    return Arrangement(against, parameters[against], series, common)


def _parameters(members: list[Group], loads: list[Load], against: str | None) -> Table:
    """The value of each key that tells sheets apart. An older file lacks those that are 0."""
    keys = STATE_KEYS | MATERIAL_KEYS if against in MATERIAL_KEYS else STATE_KEYS
    rows = []
    for sheet, shape, each in zip(members, _shapes(members, against), loads, strict=True):
        state = {name: sheet.get(key.field, 0.0) for name, key in keys.items()}
        rows.append(shape | state | {each.kind: each.amount})
    return table_of(rows)


def _shapes(members: list[Group], against: str | None) -> list[dict[str, float]]:
    """Each box by its two sides, or by its size and shape if there are fewer of those shapes."""
    xs, ys = zip(*map(sides, members), strict=True)
    ratios = [float(f"{x / y:.{SHAPE_DIGITS}g}") for x, y in zip(xs, ys, strict=True)]
    has_few_shapes = len(set(ratios)) <= min(len(set(xs)), len(set(ys)))
    if against in ("size.x", "size.y") and has_few_shapes:
        pairs = zip(xs if against == "size.x" else ys, ratios, strict=True)
        return [{against: side, "aspect_ratio": ratio} for side, ratio in pairs]
    if against in ("size", "aspect_ratio") or has_few_shapes:
        sizes = zip((sheet.size_nm for sheet in members), ratios, strict=True)
        return [{"size": size, "aspect_ratio": ratio} for size, ratio in sizes]
    return [{"size.x": x, "size.y": y} for x, y in zip(xs, ys, strict=True)]


def by_material(members: list[Group]) -> Series:
    series: Series = {}
    for place, name in enumerate(_names(members)):
        series.setdefault(name, []).append(place)
    return series


def _names(members: list[Group], *, has_constants: bool = True) -> list[str]:
    """The shortest names that tell the materials apart. They are empty if there is only one."""
    if not has_constants:
        members = [Group(each, material_label=each.material, name="") for each in members]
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
            loads.append(Load(kind, y, f"along $y$, with {KEYS[kind].written(x)} along $x$"))
        elif len(units) == 1 and len(ys) == 1 < len(xs) and y != 0:
            loads.append(Load(kind, x, f"along $x$, with {KEYS[kind].written(y)} along $y$"))
        elif x == y:
            loads.append(Load(kind, x, "" if x else None))
        else:
            most = max(x, y, key=abs)
            # Adding 0 turns −0 into 0.
            shares = (round(part / most, 6) + 0 for part in (x, y))
            loads.append(Load(kind, most, f"{verb} as {pair(*shares)}"))
    return loads
