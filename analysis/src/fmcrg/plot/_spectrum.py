"""The spectrum of a trajectory, beside its fits."""

from functools import partial
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes

from .._containers import Group, Table
from ._canvas import Ax, Drawing, Names
from ._labels import NORMALS, brief, with_error
from ._scales import log_scale
from ._style import GUIDE, THEORY, hollow, ink, line, points

if TYPE_CHECKING:
    from .._trajectory.spectrum import Spectrum

# Each panel shows G times this power of q, and has this label.
POWERS = {
    "spectrum": (0, r"$G(q) = A\,\langle|h_q|^2\rangle$ (nm$^4$)"),
    "q4_spectrum": (4, "$q^4 G(q)$"),
    "normal_spectrum": (2, "$q^2 G(q)$ (nm$^2$)"),
}
USUAL_PANELS = ["spectrum", "q4_spectrum"]
# The terms for the atoms get a curve of their own if they change G by more than this share.
VISIBLE_SHARE = 0.03


def spectrum(
    spectrum: "Spectrum",
    ax: Ax | None = None,
    *,
    fit: Group | None = None,
    panels: Names = None,
    titles: bool = True,
    legend: bool = True,
    **style: Any,
) -> Ax:
    """G(q) of a trajectory. With a `fit`, also the anharmonic and the harmonic G(q) of that.

    Panels: spectrum (the main one), q4_spectrum. These may be named too: normal_spectrum,
    normal_correlation.
    """
    if not hasattr(spectrum, "frames"):
        raise TypeError("expected what `fmcrg.spectrum` returns; `spectra` draws that of a sheet")
    every = {name: partial(_waves, spectrum.waves, fit, name) for name in POWERS}
    every["normal_correlation"] = partial(_normals, spectrum.correlation)
    size = rf"{spectrum.size_x_nm:.3g} $\times$ {spectrum.size_y_nm:.3g} nm"
    title = f"{size}, {spectrum.atoms} atoms, {spectrum.frames} frames"
    if fit:
        title += f", {brief(fit.temperature_k)} K"
    drawing = Drawing(title, every, "spectrum", usual=USUAL_PANELS)
    return drawing.draw(ax, panels, titles, legend, style)


def _waves(waves: Table, fit: Group | None, name: str, axes: Axes) -> None:
    power, label = POWERS[name]

    def draw(table: Table, **style: Any) -> None:
        factor = table.q_per_nm**power
        curve = Group(g=factor * table.spectrum_nm4, g_error=factor * table.spectrum_nm4_error)
        if table.row_count:
            points(axes, table.q_per_nm, curve, "g", **style)

    if fit is None:
        draw(waves)
    else:
        is_fitted = (waves.q_per_nm[:, None] == fit.waves.q_per_nm).any(axis=1)
        draw(waves.where(is_fitted), label="trajectory")
        draw(waves.where(~is_fitted), label="not fitted", **hollow())
        _fits(fit, power, axes)
    axes.set(xlabel="$q$ (1/nm)", ylabel=label)
    log_scale(axes, "xy")


def _fits(fit: Group, power: int, axes: Axes) -> None:
    def draw(table: Table, name: str, **style: Any) -> None:
        line(axes, table.q_per_nm, table.q_per_nm**power * table[name], **style)

    def rigidity(result: Group) -> str:
        return rf"$\kappa$ = {with_error(result, 'bending_rigidity_ev')} eV"

    waves, harmonic = fit.waves, fit.harmonic
    doubt = " (distrusted)" if fit.distrusted else ""
    draw(waves, "spectrum_nm4", color=THEORY, label=f"anharmonic fit: {rigidity(fit)}{doubt}")
    if abs(waves.continuum_spectrum_nm4 / waves.spectrum_nm4 - 1).max() > VISIBLE_SHARE:
        label = "its continuum part"
        draw(waves, "continuum_spectrum_nm4", color=GUIDE, linestyle=":", label=label)
    long_waves = waves.where(waves.q_per_nm <= harmonic.highest_q_per_nm)
    label = f"harmonic fit: {rigidity(harmonic)}"
    draw(long_waves, "harmonic_spectrum_nm4", color=ink(), linestyle="--", label=label)


def _normals(table: Table, axes: Axes) -> None:
    points(axes, table.distance_nm, table, "normal_correlation")
    axes.set(xlabel="$r$ (nm)", ylabel=NORMALS)
