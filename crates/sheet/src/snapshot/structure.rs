//! Where the atoms of each substance lie in a rectangular cell of its flat lattice.

use sheet_theory::{Material, NamedMaterial, Substance};

pub struct Structure {
    /// The lattice in words.
    pub description: &'static str,
    /// The cell's side along y over that along x, which is the lattice constant. It holds for the
    /// substance's own lattice constants.
    pub aspect_ratio: f64,
    /// The sublattices of the middle surface come first.
    pub sublattices: &'static [Sublattice],
}

pub struct Sublattice {
    pub element: &'static str,
    /// Its places in the cell, in units of the cell's sides.
    pub sites: &'static [[f64; 2]],
    /// Each site has an atom at each of these heights above the middle surface, in lattice constants.
    pub layers: &'static [f64],
}

/// This is the usual symbol of a point that is no element.
const PLACEHOLDER: &str = "X";

// The rectangular cell of a honeycomb has two sites of each of its two sublattices.
const FIRST_SITES: &[[f64; 2]] = &[[0.0, 0.0], [0.5, 0.5]];
const SECOND_SITES: &[[f64; 2]] = &[[0.5, 1.0 / 6.0], [0.0, 2.0 / 3.0]];

const MIDDLE_LAYER: &[f64] = &[0.0];
/// The two sulfur layers of MoS₂ lie 3.19 Å apart, as in ASE's `mx2`. This is in lattice constants.
const SULFUR_DISTANCE: f64 = 0.319 / 0.3154;
const SULFUR_LAYERS: &[f64] = &[-0.5 * SULFUR_DISTANCE, 0.5 * SULFUR_DISTANCE];

// Phosphorene has zigzag chains along x, in turn above and below the middle surface. In its cell of
// 3.30 Å × 4.62 Å, these places make the bonds 2.22 Å long within a chain, and 2.26 Å between chains.
const UPPER_CHAIN: &[[f64; 2]] = &[[0.0, 0.09], [0.5, 0.41]];
const LOWER_CHAIN: &[[f64; 2]] = &[[0.5, 0.59], [0.0, 0.91]];
/// The chains lie 1.05 Å off the middle. This is in lattice constants.
const CHAIN_HEIGHT: f64 = 0.105 / 0.330;

impl Structure {
    pub fn of(substance: Substance) -> Self {
        let honeycomb =
            |description, sublattices| Self { description, aspect_ratio: 3f64.sqrt(), sublattices };
        match substance {
            Substance::Graphene => honeycomb(
                "honeycomb",
                &[
                    Sublattice { element: "C", sites: FIRST_SITES, layers: MIDDLE_LAYER },
                    Sublattice { element: "C", sites: SECOND_SITES, layers: MIDDLE_LAYER },
                ],
            ),
            Substance::BoronNitride => honeycomb(
                "honeycomb",
                &[
                    Sublattice { element: "B", sites: FIRST_SITES, layers: MIDDLE_LAYER },
                    Sublattice { element: "N", sites: SECOND_SITES, layers: MIDDLE_LAYER },
                ],
            ),
            Substance::MolybdenumDisulfide => honeycomb(
                "honeycomb with two layers of S",
                &[
                    Sublattice { element: "Mo", sites: FIRST_SITES, layers: MIDDLE_LAYER },
                    Sublattice { element: "S", sites: SECOND_SITES, layers: SULFUR_LAYERS },
                ],
            ),
            Substance::Phosphorene => Self {
                description: "puckered honeycomb",
                aspect_ratio: 0.462 / 0.330,
                sublattices: &[
                    Sublattice { element: "P", sites: UPPER_CHAIN, layers: &[CHAIN_HEIGHT] },
                    Sublattice { element: "P", sites: LOWER_CHAIN, layers: &[-CHAIN_HEIGHT] },
                ],
            },
            Substance::Custom => Self {
                description: "square lattice of the placeholder X",
                aspect_ratio: 1.0,
                sublattices: &[Sublattice {
                    element: PLACEHOLDER,
                    sites: &[[0.0, 0.0]],
                    layers: MIDDLE_LAYER,
                }],
            },
        }
    }

    /// Returns the sides of the cell in nm. They follow the lattice constants of the `material`.
    pub fn cell(&self, material: &Material) -> [f64; 2] {
        let usual =
            NamedMaterial::of(material.substance).map(|named| named.constants.lattice_constants());
        let usual_ratio = usual.map_or(1.0, |constants| constants.y / constants.x);
        let own = material.lattice_constants();
        [own.x, self.aspect_ratio / usual_ratio * own.y]
    }

    /// Says whether its points only mark the surface, since the material's own atoms are not known.
    pub fn is_placeholder(&self) -> bool {
        self.sublattices[0].element == PLACEHOLDER
    }

    pub fn atoms_per_cell(&self) -> usize {
        let count = |sublattice: &Sublattice| sublattice.sites.len() * sublattice.layers.len();
        self.sublattices.iter().map(count).sum()
    }

    /// Returns the sites whose atoms lie in the middle surface.
    pub fn middle_sites(&self) -> Vec<[f64; 2]> {
        let middle = self.sublattices.iter().filter(|sublattice| sublattice.is_in_middle());
        middle.flat_map(|sublattice| sublattice.sites).copied().collect()
    }
}

impl Sublattice {
    pub fn is_in_middle(&self) -> bool {
        self.layers == MIDDLE_LAYER
    }
}
