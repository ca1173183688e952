//! What can be said about a real sheet without simulating it. Nothing here knows of tasks.
//!
//! A [`Sheet`] has every mode with |q_x|, |q_y| ≤ π/a, which is far more than can be simulated. The
//! membrane that stands for it has only the modes up to a lower cutoff, and for a large sheet it
//! covers only a [`Patch`]. This crate supplies the rest. For example, it guesses at a whole sheet:
//!
//! ```
//! use sheet_theory::{GRAPHENE, MeanField, Sheet};
//!
//! let material = GRAPHENE.constants;
//! let sheet = Sheet { material, size: 50.0, temperature: 300.0, ..Sheet::default() };
//! let hidden_area = MeanField::new(&sheet).response().hidden_area();
//! assert!(0.004 < hidden_area && hidden_area < 0.007);
//! ```
//!
//! | Module | What it gives |
//! | --- | --- |
//! | `material`, `orthotropy`, `named_materials` | The elastic constants, and Hooke's law of the flat lattice |
//! | `sheet` | The size, the temperature and the load, and the working units that follow |
//! | `mounting` | The state in which a sheet was clamped, and the expansion of its bonds and its frame |
//! | `modes`, `disorder` | The shape of the box and its cutoffs, and the strengths of the disorder |
//! | `waves`, `response` | The stiffness of one wave, and how much that wave shortens and softens a sheet |
//! | `mode_sums` | Sums over all the modes of the box |
//! | `dressing`, `directions`, `crossover` | A self-consistent guess at κ(q) and Y(q) |
//! | `short_waves` | What the modes beyond the cutoff add, at one loop |
//! | `patch`, `long_waves` | The box to simulate, and what the waves that exceed it add |
//! | `oscillators` | What zero-point motion adds |
//! | `mean_field` | A quick guess at all results, with no simulation |
//! | `fixed_box` | How the waves that are not simulated change the stress in a fixed box |

mod axes;
mod crossover;
mod directions;
mod disorder;
mod dressing;
mod fixed_box;
mod long_waves;
mod material;
mod mean_field;
mod mode_sums;
mod modes;
mod mounting;
mod named_materials;
mod orthotropy;
mod oscillators;
mod patch;
mod response;
mod sheet;
mod short_waves;
#[cfg(test)]
mod tests;
mod waves;

pub use axes::{Axis, PerAxis, Symmetric, mean_along};
pub use crossover::{Crossover, Growth};
pub use directions::largest_ratio;
pub use disorder::{CURVATURES, DEFECT_AREAS, DEFECT_DENSITIES, Disorder};
pub use fixed_box::FixedBox;
pub use long_waves::LongWaves;
pub use material::{
    DENSITIES, LATTICE_CONSTANTS, LONGEST_NAME_BYTES, Material, POISSON_RATIOS, RIGIDITIES,
    YOUNG_MODULI,
};
pub use mean_field::{MeanField, euler_stress};
pub use mounting::{ClampedState, EXPANSIONS, Expansion, Mounting, TYPICAL_BOND_EXPANSION};
pub use named_materials::{GRAPHENE, NAMED_MATERIALS, NamedMaterial, Substance};
pub use orthotropy::{ElasticConstants, Rigidities};
pub use oscillators::{KG_PER_MG, METRES_PER_NM, Oscillators};
pub use patch::{NOMINAL_ETA, Patch};
pub use response::Response;
pub use sheet::{
    CELLS, SIZES, STRAINS, SUBSTRATE_STIFFNESSES, Sheet, Statistics, TEMPERATURES, TENSIONS,
    in_per_cent,
};
pub use short_waves::{Loops, ShortWaves};
pub use waves::{CurveKind, Harmonic, Part, WaveNumbers};

/// A task's name depends on the constants of its membrane. We round them to this many digits, so
/// that machines whose last bits differ still find the same task.
pub const MATCHED_DIGITS: usize = 7;
/// A number that is only a guess, such as the size of a patch, is rounded further.
const GUESSED_DIGITS: usize = 3;
