//! What tells one sheet's task from another: its place in the order of tasks, and its name.
//!
//! Floats have no total order and no checksum, so both go by the bits of the numbers. The bits of
//! positive floats sort as the floats do.
//!
//! A stored task is found by its name, which must therefore never change. So a property enters the
//! name only of a sheet that has it, as a fixed box, a patch, a copy's number and the further
//! properties do here.

use crate::Parameters;
use sheet_theory::{Patch, Sheet};
use std::cmp::Ordering;
use std::fmt;

/// The name of a sheet's task begins with this word.
pub const KIND: &str = "sheet";

/// What the walkers and the realisations of one sheet share. Sheets are sorted by these fields, from
/// the first to the last.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ensemble {
    copy: u32,
    sheet: SheetBits,
    patch: Option<PatchBits>,
    membrane: membrane::Ensemble,
    clamping: Option<Vec<u64>>,
    terms: Vec<u64>,
}

/// All properties of a sheet that its simulation depends on, which leaves out its labels.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct SheetBits {
    substance: u64,
    bending_rigidity: u64,
    young_modulus: u64,
    poisson_ratio: u64,
    lattice_constant: u64,
    size: u64,
    temperature: u64,
    tension_x: u64,
    tension_y: u64,
    fixed_box: Option<FixedBoxBits>,
    /// The numbers of [`further_properties`]. A sheet that has none of them has nothing here.
    further: Option<[u64; FURTHER_PROPERTIES]>,
}

const FURTHER_PROPERTIES: usize = 13;

/// Lists what a sheet has beyond a clean, isotropic and free square. What it lacks is 0.
fn further_properties(sheet: &Sheet) -> [f64; FURTHER_PROPERTIES] {
    let (material, disorder) = (sheet.material, sheet.disorder);
    let bending = material.rigidities.unwrap_or_default();
    let elastic = material.elastic_constants.unwrap_or_default();
    [
        sheet.aspect_ratio.unwrap_or_default(),
        bending.x,
        bending.y,
        bending.xy,
        elastic.c11,
        elastic.c22,
        elastic.c12,
        elastic.c66,
        material.lattice_constant_y.unwrap_or_default(),
        sheet.substrate_stiffness,
        disorder.defect_area,
        disorder.defect_density,
        disorder.curvature,
    ]
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct FixedBoxBits {
    strain_x: u64,
    strain_y: u64,
    /// Zero-point motion changes the stress in a fixed box, so there the density is no mere label.
    quantum_density: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct PatchBits {
    size: u64,
    tension_x: u64,
    tension_y: u64,
    scaled_size: u64,
    aspect_ratio: Option<u64>,
}

/// Returns bits that sort as the numbers do, whatever their sign. The plain bits of negative
/// numbers sort last, and in reverse.
fn signed_bits(number: f64) -> u64 {
    const SIGN: u64 = 1 << 63;
    if number < 0.0 { !number.to_bits() } else { number.to_bits() | SIGN }
}

impl SheetBits {
    pub fn of(sheet: &Sheet) -> Self {
        let further = further_properties(sheet);
        Self {
            substance: sheet.material.substance as u64,
            bending_rigidity: sheet.material.bending_rigidity.to_bits(),
            young_modulus: sheet.material.young_modulus.to_bits(),
            poisson_ratio: sheet.material.poisson_ratio.to_bits(),
            lattice_constant: sheet.material.lattice_constant.to_bits(),
            size: sheet.size.to_bits(),
            temperature: sheet.temperature.to_bits(),
            tension_x: sheet.tension.x.to_bits(),
            tension_y: sheet.tension.y.to_bits(),
            fixed_box: sheet.strain.map(|strain| FixedBoxBits {
                strain_x: signed_bits(strain.x),
                strain_y: signed_bits(strain.y),
                quantum_density: sheet.quantum_density().map(f64::to_bits),
            }),
            further: (further != [0.0; FURTHER_PROPERTIES]).then(|| further.map(signed_bits)),
        }
    }

    /// Lists the words that enter the checksum in a task's name.
    fn words(self) -> Vec<u64> {
        /// This word comes before those of a fixed box.
        const IS_CLAMPED: u64 = 1;
        let mut words = vec![
            self.substance,
            self.bending_rigidity,
            self.young_modulus,
            self.poisson_ratio,
            self.lattice_constant,
            self.size,
            self.temperature,
            self.tension_x,
            self.tension_y,
        ];
        if let Some(FixedBoxBits { strain_x, strain_y, quantum_density }) = self.fixed_box {
            words.extend([IS_CLAMPED, strain_x, strain_y]);
            words.extend(quantum_density);
        }
        words.extend(self.further.into_iter().flatten());
        words
    }
}

impl PatchBits {
    fn of(patch: Patch) -> Self {
        Self {
            size: patch.size.to_bits(),
            tension_x: patch.tension.x.to_bits(),
            tension_y: patch.tension.y.to_bits(),
            scaled_size: patch.scaled_size.to_bits(),
            aspect_ratio: patch.aspect_ratio.map(f64::to_bits),
        }
    }
}

impl Parameters {
    pub(crate) fn ensemble(&self) -> Ensemble {
        Ensemble {
            copy: self.copy,
            sheet: SheetBits::of(&self.sheet),
            patch: self.patch.map(PatchBits::of),
            membrane: membrane::Parameters::free(self.system).ensemble(),
            clamping: self.clamping.map(|clamping| clamping.numbers().map(f64::to_bits).collect()),
            terms: self.terms.numbers().into_iter().map(f64::to_bits).collect(),
        }
    }

    /// Returns a checksum of all that tells this task from others. The constants themselves would
    /// make too long a file name.
    pub(crate) fn checksum(&self) -> u32 {
        let Ensemble { copy, sheet, patch, clamping, terms, .. } = self.ensemble();
        let mut words = sheet.words();
        words.push(self.system.young_modulus.to_bits());
        words.extend(self.system.tension.bits());
        if let Some(clamping) = clamping {
            words.extend(clamping);
        }
        if let Some(PatchBits { size, tension_x, tension_y, scaled_size, aspect_ratio }) = patch {
            words.extend([size, tension_x, tension_y, scaled_size]);
            words.extend(aspect_ratio);
        }
        words.extend(terms);
        if copy > 0 {
            words.push(copy.into());
        }
        crc32fast::hash(&Vec::from_iter(words.into_iter().flat_map(u64::to_le_bytes)))
    }
}

impl Eq for Parameters {}

impl Ord for Parameters {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.ensemble(), self.realisation).cmp(&(other.ensemble(), other.realisation))
    }
}

impl PartialOrd for Parameters {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A task's name begins as in `sheet_50nm_300K_0.1Npm_48_`, with the cutoff last. The checksum follows,
/// and then any realisation.
impl fmt::Display for Parameters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Sheet { temperature, tension, strain, .. } = self.sheet;
        let size = self.sheet.sides();
        let load = match strain {
            Some(strain) => format!("strain{strain}"),
            None => format!("{tension}Npm"),
        };
        let (cutoff, checksum) = (self.system.cutoff, self.checksum());
        write!(f, "{KIND}_{size}nm_{temperature}K_{load}_{cutoff}_{checksum:08x}")?;
        self.realisation.map_or(Ok(()), |realisation| realisation.fmt(f))
    }
}
