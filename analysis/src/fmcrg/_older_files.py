"""The summary of a results file of format 3 or earlier, which holds no list of headlines."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._containers import Group

EXPONENTS = {"eta": "η", "nu": "ν", "omega": "ω"}
# The stored lists whose main numbers are shown, each with the fields that hold those numbers.
MAIN_FIELDS = {
    "exponents": EXPONENTS,
    "shell_matching": EXPONENTS,
    "shells": {"young_modulus": "K*", **EXPONENTS},
    "sheets": {
        "rms_height_nm": "rms height in nm",
        "effective_young_modulus_n_per_m": "Y_eff in N/m",
    },
    "landau_exponents": EXPONENTS,
    "landau_shells": EXPONENTS,
    "hexatic_shells": {"bending_rigidity": "κ*", "mu": "μ*", **EXPONENTS},
}


def stored_numbers(lists: Mapping[str, Any]) -> list[dict[str, Any]]:
    """List the main numbers as they are stored, each with its place as its source."""
    rows = []
    for list_name, quantities in MAIN_FIELDS.items():
        for index, entry in enumerate(lists[list_name]):
            numbers, source = entry, f"{list_name}[{index}]"
            if "fixed_point" in entry:
                numbers = entry.fixed_point or Group()
                source += ".fixed_point, with a statistical error only"
            for name, quantity in quantities.items():
                if numbers.get(f"{name}_error", 0) > 0:
                    rows.append(
                        {
                            "quantity": quantity,
                            "value": numbers[name],
                            "value_error": numbers[f"{name}_error"],
                            "source": source,
                            "distrusted": _is_marked(entry),
                        }
                    )
    return rows


def _is_marked(entry: Group) -> bool:
    """Whether the file distrusts an entry or a part of it, or says that a check has failed."""
    parts = [entry, *(part for part in entry.values() if isinstance(part, Mapping))]
    has_failed = any(check.get("passed") is False for check in entry.get("checks", []))
    return has_failed or any(np.any(part.get("distrusted", False)) for part in parts)
