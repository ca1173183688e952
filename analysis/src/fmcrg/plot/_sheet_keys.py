"""The keys of a `[[sheet]]` that a figure can have on its x axis, and how each is written."""

from typing import NamedTuple

from ._labels import brief, with_minus


class Key(NamedTuple):
    words: str
    unit: str
    field: str = ""
    """The field of a sheet that has its value. A load or a shape is worked out from several."""
    symbol: str = ""
    """A legend puts this before a value whose unit alone would not tell what it is."""

    @property
    def axis_label(self) -> str:
        return f"{self.words} ({self.unit})" if self.unit else self.words

    def written(self, value: float) -> str:
        if not self.symbol:
            return f"{brief(value)} {self.unit}"
        return f"${self.symbol}$ = {with_minus(brief(value))} {self.unit}".rstrip()


SHAPE_KEYS = {
    "size": Key("size", "nm", "size_nm"),
    "size.x": Key("size along $x$", "nm", symbol="L_x"),
    "size.y": Key("size along $y$", "nm", symbol="L_y"),
    "aspect_ratio": Key("$L_x/L_y$", "", symbol="L_x/L_y"),
}
LOAD_KEYS = {"tension": Key("tension", "N/m"), "strain": Key("strain", r"$\%$")}
STATE_KEYS = {
    "temperature": Key("temperature", "K", "temperature_k"),
    "substrate_stiffness": Key(
        "substrate stiffness", "eV/nm$^4$", "substrate_stiffness_ev_per_nm4", r"\gamma"
    ),
    "defect_density": Key("defect density", "nm$^{-2}$", "defect_density_per_nm2", "n"),
    "defect_area": Key("defect area", "nm$^2$", "defect_area_nm2", r"\Omega"),
    "curvature_disorder": Key(
        "random curvature", "nm$^{-1}$", "curvature_disorder_per_nm", r"\beta"
    ),
}
# These are part of a material's name, unless one of them is on the x axis.
MATERIAL_KEYS = {
    "bending_rigidity": Key("bending rigidity", "eV", "bending_rigidity_ev", r"\kappa"),
    "young_modulus": Key("Young modulus", "N/m", "young_modulus_n_per_m", "Y"),
    "poisson_ratio": Key("Poisson ratio", "", "poisson_ratio", r"\nu"),
    "lattice_constant": Key("lattice constant", "nm", "lattice_constant_nm", "a"),
}
KEYS = SHAPE_KEYS | STATE_KEYS | LOAD_KEYS | MATERIAL_KEYS
