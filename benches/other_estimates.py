"""Why the paper's estimates of η differ from the joint fit's, from the committed reports."""

import numpy as np

from harness import committed_report

NEAR_FIXED_POINT = 9
THINNEST_B = 1.9


def _shell_amplitudes(eta: float) -> None:
    """Print the A of kappa_ratio = A b^η for each thick shell. The paper takes it to be 1."""
    for shell in committed_report("shells")["shells"]:
        b = (shell["cutoff"] + 0.5) / (shell["inner_cutoff"] + 0.5)
        for step in shell["extrapolate"]["couplings"]:
            if step["young_modulus"] == NEAR_FIXED_POINT and b >= THINNEST_B:
                value, error = (step["kappa_ratio"][part] / b**eta for part in ("value", "error"))
                print(f"  size {shell['size']}, b = {b:.2f}: A = {value:.3f} ± {error:.3f}")


def _height_fit(powers: tuple[float, ...]) -> None:
    """Fit the heights to L^(2−η) times a series in these powers of 1/L, by a scan over η."""
    points = committed_report("scaling")["scaling"][0]["sizes"]
    sizes = np.array([point["size"] for point in points], dtype=float)
    heights, errors = (
        np.array([point["mean_square_height"][part] for point in points])
        for part in ("value", "error")
    )

    def chi_squared(eta: float) -> float:
        design = np.array([sizes ** (2 - eta - power) / errors for power in (0, *powers)]).T
        design /= np.linalg.norm(design, axis=0)
        return float(np.linalg.lstsq(design, heights / errors, rcond=None)[1][0])

    etas = np.linspace(0.7, 0.9, 2001)
    profile = np.array([chi_squared(eta) for eta in etas])
    error = np.ptp(etas[profile < profile.min() + 1]) / 2
    best = f"η = {etas[profile.argmin()]:.4f} ± {error:.4f}"
    print(f"  powers {powers}: {best}, χ² = {profile.min():.1f}/{len(sizes) - len(powers) - 2}")


def explain() -> None:
    eta = committed_report("exponents")["exponents"][0]["eta"]["value"]
    print(f"kappa_ratio = A b^η at K = {NEAR_FIXED_POINT}, with η = {eta:.4f}")
    _shell_amplitudes(eta)
    print("The square cutoff's heights, as L^(2−η) times 1 and these powers of 1/L")
    for powers in ((1, 1.4, 2), (0.4, 1, 2)):
        _height_fit(powers)
