"""The free membrane: finite-size scaling, G(q) and a height map."""

import numpy as np
from matplotlib.figure import Figure

from .._containers import Group
from . import sheet
from .style import (
    HEIGHT,
    colours,
    exact,
    fraction,
    pair,
    panels,
    points,
    spread_of,
    told_apart,
    with_error,
)


def _title(series: Group) -> str:
    title = f"$K$ = {exact(series.young_modulus)}, $l/L$ = {fraction(series.cutoff_over_size)}"
    return title + _shape(series)


def _shape(system: Group) -> str:
    text = ", soft" if system.get("cutoff_shape") == "soft" else ""
    text += f", $d$ = {system.components}" if system.get("components", 1) > 1 else ""
    # A task has its tensions as two attributes, and a result as a group.
    pull = system.get("tension") or {axis: system.get(f"tension_{axis}", 0) for axis in "xy"}
    return text + (rf", $\sigma$ = {pair(pull['x'], pull['y'])}" if any(pull.values()) else "")


def _name(system: Group) -> str:
    name = f"$L$ = {system.size}, $l$ = {system.cutoff}, $K$ = {exact(system.young_modulus)}"
    return name + _shape(system)


def scaling(series: Group) -> Figure:
    figure, (heights, slopes) = panels(1, 2, f"Finite-size scaling at {_title(series)}")
    points(heights, series.sizes.size, series.sizes, "mean_square_height", color="black")
    pairs = series.effective_eta
    points(slopes, np.sqrt(pairs.smaller_size * pairs.larger_size), pairs, "eta", color="black")
    for row, omega in enumerate(series.fitted_curve.get("omega", [])):
        curves, fit = series.fitted_curve.curves, series.fits.where(series.fits.omega == omega)
        eta = with_error(Group({name: column[0] for name, column in fit.items()}), "eta")
        dashes = "--" if row % 2 else "-"
        label = rf"$\omega$ = {told_apart(omega, series.fits.omega, 3)}: $\eta$ = {eta}"
        heights.plot(curves.size[row], curves.mean_square_height[row], dashes, label=label)
        slopes.plot(curves.size[row], curves.effective_eta[row], dashes)
        heights.legend()
    heights.set(xlabel="$L$", ylabel=HEIGHT, xscale="log", yscale="log")
    slopes.set(xlabel="$L$", ylabel=r"effective $\eta$ between sizes", xscale="log")
    return figure


def omega_scan(series: Group) -> Figure:
    scan = series.omega_scan
    figure, all_axes = panels(
        2, 3, rf"The fit against $\omega$ at {_title(series)}; grey is singular"
    )
    for axes, name in zip(all_axes, ("eta", "delta", "alpha", "beta", "gamma"), strict=False):
        points(axes, scan.omega, scan, name, markersize=2.5)
        axes.set(ylabel=rf"$\{name}$")
        if name in ("delta", "beta"):
            axes.axhline(0, color="black", linewidth=0.5)
    quality = all_axes[-1]
    quality.plot(scan.omega, scan.chi_squared / scan.degrees_of_freedom, "o", label=r"$\chi^2$/dof")
    quality.plot(scan.omega, scan.q, "s", markerfacecolor="white", label="$Q$")
    quality.set(ylabel="goodness of fit")
    quality.legend()
    half_step = (scan.omega[1] - scan.omega[0]) / 2
    for axes in all_axes:
        axes.set(xlabel=r"$\omega$")
        for omega in scan.omega[scan.singular]:
            axes.axvspan(omega - half_step, omega + half_step, color="0.88", linewidth=0)
    return figure


def green(membranes: list[Group]) -> Figure:
    figure, (plain, scaled) = panels(1, 2, "The height correlation function along the axes")
    shown = spread_of(membranes, 7)[::-1]
    for membrane, colour in zip(shown, colours(len(shown)), strict=True):
        q = 2 * np.pi * membrane.green.m / membrane.size
        label = _name(membrane)
        unscaled = Group({name: column / q**4 for name, column in membrane.green.items()})
        points(plain, q, unscaled, "q4_green", color=colour, markersize=2.5, label=label)
        points(scaled, q, membrane.green, "q4_green", color=colour, markersize=2.5)
    plain.set(xlabel="$q$", ylabel=r"$G(q) = \langle|f(q)|^2\rangle / L^2$")
    scaled.set(xlabel="$q$", ylabel="$q^4 G(q)$")
    for axes in (plain, scaled):
        axes.loglog()
    figure.legend(loc="outside lower center", ncols=2)
    figure.set_figheight(3.9)
    return figure


def height_map(task: Group) -> Figure:
    side = max(4 * task.cutoff, 128)
    amplitudes = np.zeros((side, side), dtype=complex)
    amplitudes[task.modes[:, 1], task.modes[:, 0]] = task.snapshot[:, 0] + 1j * task.snapshot[:, 1]
    # The modes left out are the complex conjugates of those stored.
    heights = 2 * np.fft.ifft2(amplitudes, norm="forward").real / task.size**2
    title, size, unit, label = _name(task), task.size, "", "height $f$"
    if task.kind == "sheet":
        pull = Group(x=task.tension_x_n_per_m, y=task.tension_y_n_per_m)
        title, size = sheet.title(Group(task, tension_n_per_m=pull)), task.size_nm
        heights, unit, label = task.height_unit_nm * heights, " (nm)", "height"
    elif task.get("components", 1) > 1:
        label = "first component of $f$"
    figure, (axes,) = panels(1, 1, title)
    reach, extent = abs(heights).max(), (0, size, 0, size)
    image = axes.imshow(heights, "RdBu_r", vmin=-reach, vmax=reach, origin="lower", extent=extent)
    figure.colorbar(image, label=label + unit)
    axes.set(xlabel=f"$x${unit}", ylabel=f"$y${unit}")
    figure.set_figheight(3.8)
    return figure
