"""Numbers and names in labels. All are fit for both mathtext and LaTeX.

Matplotlib breaks a long title at any space, so a formula in a title must have none.
"""

import textwrap
from collections.abc import Iterable
from fractions import Fraction
from math import inf

from matplotlib import rcParams
from matplotlib.font_manager import FontProperties, findfont, get_font

from .. import _display
from .._containers import Group

LARGEST_SIZE = 10**6
# So many digits tell any two floats apart.
MOST_DIGITS = 17
# A parameter with more digits than the first was computed, and is shown with the second.
MOST_TYPED_DIGITS, BRIEF_DIGITS = 9, 4
NORMALS = r"$\langle \mathbf{n}(r) \cdot \mathbf{n}(0)\rangle$"
PER_CENT = r"($\%$)"
# So many of the widest letters fill a line of a narrow figure.
LONGEST_WORD = 28


def exact(number: float) -> str:
    """The shortest text that gives the number back, so that it can be pasted into an input."""
    digits = 6
    while float(f"{number:.{digits}g}") != number and digits < MOST_DIGITS:
        digits += 1
    return f"{number:.{digits}g}"


def brief(number: float) -> str:
    """The number as it was typed. One with twelve digits, as from a range, is rounded."""
    is_typed = float(f"{number:.{MOST_TYPED_DIGITS}g}") == number
    return exact(number if is_typed else float(f"{number:.{BRIEF_DIGITS}g}"))


def told_apart(number: float, others: Iterable[float], digits: int) -> str:
    """The number to so many `digits`, or to as many more as tell it from all `others`."""
    others = [other for other in others if other != number]
    while any(f"{other:.{digits}g}" == f"{number:.{digits}g}" for other in others):
        digits += 1
    return f"{number:.{digits}g}"


def pair(x: float, y: float) -> str:
    """A load along both axes, as one number if it is the same along both."""
    return brief(x) if x == y else f"({brief(x)}, {brief(y)})"


def fraction(cutoff_over_size: float) -> Fraction:
    return Fraction(cutoff_over_size).limit_denominator(LARGEST_SIZE)


def with_error(data: Group, name: str) -> str:
    text = _display.with_error(data[name], data[f"{name}_error"])
    return with_minus(text).replace("±", r"$\pm$")


def with_minus(number: str) -> str:
    """The number with a minus sign in place of its leading hyphen."""
    return f"$-${number[1:]}" if number.startswith("-") else number


def departures(system: Group) -> str:
    """How a membrane differs from the paper's, as clauses to append to its name."""
    text = ""
    if system.get("cutoff_shape") == "soft":
        text += ", soft"
    if system.get("components", 1) > 1:
        text += f", $d$ = {system.components}"
    if system.get("disorder"):
        text += f", $f$ = {exact(system.disorder)}"
    # A task has its tensions as two attributes, and a result has them as a group.
    tension = system.get("tension") or {axis: system.get(f"tension_{axis}", 0) for axis in "xy"}
    if tension["x"] or tension["y"]:
        text += rf", $\sigma$ = {pair(tension['x'], tension['y'])}"
    return text


def typeset(text: str) -> str:
    """Escape a text that has a user's name or our symbols in it, so that it is drawn as it is."""
    symbols = {
        "κ": r"$\kappa$",
        "ν": r"$\nu$",
        "ρ": r"$\rho$",
        "²": "$^2$",
        "%": r"$\%$",
        "$": r"\$",
        # Before a formula, it would escape the dollar sign.
        "\\": r"$\backslash$",
    }
    typeset = "".join(symbols.get(character) or _visible(character) for character in text)
    # A legend leaves out any label that begins with an underscore.
    return rf"$\_${typeset[1:]}" if typeset.startswith("_") else typeset


def _visible(character: str) -> str:
    """The character, or its code point if the fonts lack it and would draw an empty box."""
    if character.isascii():
        return character
    paths = (findfont(FontProperties(family=[family])) for family in rcParams["font.family"])
    if any(get_font(path).get_char_index(ord(character)) for path in paths):
        return character
    return f"[U+{ord(character):04X}]"


def material(sheet: Group) -> str:
    """The material of a sheet, with spaces put into any word that is too long for a line."""
    pieces = textwrap.wrap(_display.material(sheet), LONGEST_WORD, break_on_hyphens=False)
    return typeset(" ".join(pieces))


def sides(sheet: Group) -> tuple[float, float]:
    """The sides of a sheet in nm. The task of a square has only its `size_nm`."""
    return sheet.get("size_x_nm", sheet.size_nm), sheet.get("size_y_nm", sheet.size_nm)


def _imperfections(sheet: Group) -> list[str]:
    parts = []
    if stiffness := sheet.get("substrate_stiffness_ev_per_nm4"):
        parts.append(f"on a substrate of {brief(stiffness)} eV/nm$^4$")
    if (density := sheet.get("defect_density_per_nm2")) and sheet.defect_area_nm2:
        area = with_minus(brief(sheet.defect_area_nm2))
        parts.append(f"{brief(density)} defects/nm$^2$ of {area} nm$^2$")
    if curvature := sheet.get("curvature_disorder_per_nm"):
        parts.append(f"a random curvature of {brief(curvature)}/nm")
    return parts


def mounting(sheet: Group) -> list[str]:
    """The state in which a sheet was clamped, and how its bonds and its frame expand."""
    row, parts = sheet.get("mounting", {}), []
    if tension := row.get("clamped_tension_n_per_m"):
        temperature = brief(row.clamped_temperature_k)
        parts.append(f"clamped at {temperature} K and {pair(tension.x, tension.y)} N/m")
    for name, key in (("bonds", "bond_expansion"), ("frame", "frame_expansion")):
        if row.get(f"{key}_table"):
            parts.append(f"{name} by table {row[f'{key}_table']}")
        elif mean := row.get(f"{key}_per_k"):
            millionths = (float(f"{1e6 * own:.12g}") for own in (mean.x, mean.y))
            parts.append(f"{name} {with_minus(pair(*millionths))} ppm/K")
    return parts


def sheet_title(sheet: Group) -> str:
    """The size and material of a sheet, and what else tells it from others."""
    x, y = sides(sheet)
    size = brief(x) if x == y else rf"{brief(x)} $\times$ {brief(y)}"
    parts = [f"{size} nm of {material(sheet)}"]
    if "temperature_k" in sheet:
        parts.append(f"{brief(sheet.temperature_k)} K")
    load = _display.load(sheet)
    is_as_clamped = sheet.get("mounting", {}).get("clamped_temperature_k") and load.x == load.y == 0
    if load != _display.NO_LOAD and not is_as_clamped:
        parts.append(f"{pair(load.x, load.y)} {typeset(load.unit)}")
    parts += mounting(sheet) + _imperfections(sheet)
    # A task calls it the first, and a result the second.
    simulated_side = sheet.get("patch_nm") or sheet.get("simulated_size_nm", inf)
    if simulated_side < sheet.size_nm:
        patch = f"a patch of {simulated_side:.3g} nm"
        parts.append(f"extrapolated from {patch}" if sheet.get("extrapolated") else patch)
    if sheet.get("cutoff", 0) < sheet.get("lattice_cutoff", 0):
        parts.append(f"$l$ = {sheet.cutoff}")
    return ", ".join(parts)
