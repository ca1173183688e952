"""The figures of fmcrg. Each is drawn from stored numbers and curves; none repeats a fit.

    figure, axes = matplotlib.pyplot.subplots()
    fmcrg.plot.flow(results.shells[0], axes)

Every function takes these, and returns the axes:

- The data: one member of a list in `Results`, or the `Results` if that list has only one.
  `spectrum` takes what `fmcrg.spectrum` returns.
- `ax`: one axes for the main panel, or as many as there are panels. By default, a new figure.
- `panels`: the names of the panels to draw, if not those. Each function lists its own.
- `titles`, `legend`: False leaves that to a caption, or to you.
- Keywords of `Axes.errorbar`, such as `color`, `marker` and `label`, for the data.

A second drawing on the same axes gets other colours and markers, and the legend names both.
Points that a warning casts doubt on are pale and crossed out.
"""

from ._diagnostics import diagnostics
from ._disorder import disorder_scaling, spectra
from ._drums import stress_temperature
from ._exponents import exponents, shell_matching
from ._hexatic import hexatic_fixed_points, hexatic_flow, hexatic_green
from ._landau import landau_exponents, landau_flow, landau_thickness
from ._membrane import green, height_map
from ._scaling import omega_scan, scaling
from ._sheet import sheet
from ._sheet_overview import sheets
from ._sheet_series import clamped_stress_strain, poisson_ratio, stress_strain, thermal_expansion
from ._shell import flow, free_energy, ratios
from ._spectrum import spectrum
from ._thickness import thickness

__all__ = [
    "clamped_stress_strain",
    "diagnostics",
    "disorder_scaling",
    "exponents",
    "flow",
    "free_energy",
    "green",
    "height_map",
    "hexatic_fixed_points",
    "hexatic_flow",
    "hexatic_green",
    "landau_exponents",
    "landau_flow",
    "landau_thickness",
    "omega_scan",
    "poisson_ratio",
    "ratios",
    "scaling",
    "sheet",
    "sheets",
    "shell_matching",
    "spectra",
    "spectrum",
    "stress_strain",
    "stress_temperature",
    "thermal_expansion",
    "thickness",
]
