"""The Poisson ratios of an endless sheet under a vanishing tension, from the committed report.

The response to a pull has a part that grows as the tension falls, and a constant one from the
lattice and the short waves. So the response across the pull, drawn against that along it, is a
straight line. Its slope is the ratio in the limit, from which the constant parts drop out.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness import committed_report

Floats = NDArray[np.float64]
# The slack sheet of this width, in nm, stands for an endless one.
WIDE = 12_800


def _column(rows: list[Any], name: str, part: str = "value") -> Floats:
    return np.array([row[name][part] for row in rows])


def _doubt(rows: list[Any], name: str) -> Floats:
    """The systematic error without that of the shortest wave, which only moves the constants."""
    whole, of_cutoff = (_column(rows, name, f"{part}_error") for part in ("systematic", "cutoff"))
    return np.sqrt(np.maximum(whole**2 - of_cutoff**2, 0))


def _print_limit(along: Floats, across: Floats, noise: Floats, shifts: list[Floats]) -> None:
    """Print the slope of these points, which are in order of their tension.

    Its total error has the `noise`, each of the `shifts` that all points may share, and the largest
    change when the weakest tension or the one or two strongest are left out.
    """

    def fit(values: Floats, kept: slice = slice(None)) -> tuple[float, float]:
        line, covariance = np.polyfit(
            along[kept], values[kept], 1, w=1 / noise[kept], cov="unscaled"
        )
        return float(line[0]), float(np.sqrt(covariance[0, 0]))

    slope, statistical = fit(across)
    windows = (slice(1, None), slice(-1), slice(-2))
    drift = max(abs(fit(across, kept)[0] - slope) for kept in windows)
    total = np.linalg.norm([statistical, drift, *(fit(shift)[0] for shift in shifts)])
    print(
        f"  the limit: {slope:.3f} ± {total:.3f} (statistical {statistical:.3f}, drift {drift:.3f})"
    )


def _print_row(sheet: Any, ratio: float, error: float) -> None:
    box = f"{sheet['size_x_nm']:g} × {sheet['size_y_nm']:g} nm"
    print(f"  {box} at {sheet['tension_n_per_m']['x']:g} N/m: {ratio:.3f} ± {error:.3f}")


def _differential(sheets: list[Any]) -> None:
    print("The differential ratio, under equal tensions")
    rows = [sheet for sheet in sheets if len(set(sheet["tension_n_per_m"].values())) == 1]
    for row in rows:
        _print_row(row, *(row["effective_poisson_ratio"][part] for part in ("value", "error")))
    taut = [row for row in rows if row["tension_n_per_m"]["x"] > 0]
    along = 1 / _column(taut, "effective_young_modulus_n_per_m")
    ratios = _column(taut, "effective_poisson_ratio")
    noise = _column(taut, "effective_poisson_ratio", "statistical_error")
    _print_limit(along, along * ratios, along * noise, [])


def _components(membranes: list[Any]) -> None:
    print("The same slope between two tensions, with statistical errors")
    for count in sorted({membrane["components"] for membrane in membranes}):
        pair = [membrane for membrane in membranes if membrane["components"] == count]
        along = (_column(pair, "compliance_xx") + _column(pair, "compliance_yy")) / 2
        across, noise = (_column(pair, "compliance_xy", part) for part in ("value", "error"))
        slope, error = -np.ptp(across) / np.ptp(along), np.linalg.norm(noise) / np.ptp(along)
        print(f"  {count} components: {slope:.3f} ± {error:.3f}")


def _absolute(curves: list[Any]) -> None:
    print("The absolute ratio, as the program reports it")
    for curve in curves:
        for point in curve["points"]:
            if ratio := point["absolute_poisson_ratio"]:
                sheet = curve | {"tension_n_per_m": {"x": point["stress_n_per_m"]}}
                _print_row(sheet, ratio["value"], ratio["error"])


def _absolute_of_strip(sheets: list[Any]) -> None:
    """A slack strip is shortened by its own longest waves, so we count from the slack square."""
    print("The absolute ratio of a long strip, counted from the slack square")
    wide = [sheet for sheet in sheets if sheet["size_y_nm"] == WIDE]
    slack = [sheet for sheet in wide if sheet["tension_n_per_m"]["x"] == 0]
    strip = [sheet for sheet in wide if sheet["size_x_nm"] > WIDE]
    stretch = _column(strip, "strain_x") - _column(slack, "strain_x")
    narrowing = _column(slack, "strain_y") - _column(strip, "strain_y")
    noise = _column(strip, "strain_y", "statistical_error")
    of_slack = np.hypot(_doubt(slack, "strain_y"), _column(slack, "strain_y", "statistical_error"))
    of_strip = _doubt(strip, "strain_y")
    errors = np.sqrt(noise**2 + of_slack**2 + of_strip**2)
    for row, ratio, error in zip(strip, narrowing / stretch, errors / stretch, strict=True):
        _print_row(row, ratio, error)
    tensions = np.array([row["tension_n_per_m"]["x"] for row in strip])
    shifts = [of_slack / tensions, of_strip / tensions]
    _print_limit(stretch / tensions, narrowing / tensions, noise / tensions, shifts)


def limits() -> None:
    report = committed_report("poisson")
    sheets = sorted(report["sheets"], key=lambda sheet: sheet["tension_n_per_m"]["x"])
    _differential(sheets)
    _components(report["membranes"])
    _absolute(report["stress_strain"])
    _absolute_of_strip(sheets)
