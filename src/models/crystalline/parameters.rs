//! The parameters of a crystalline task: its name, and the groups that it belongs to.

use super::energy::{CutoffShape, Model, System, Tension, TracerShape};
use super::sheet::{OneLoopMatch, Patch, Sheet};
use crate::models::prelude::*;
use std::cmp::Ordering;
use std::fmt;
use strum::VariantNames;

/// They sort by sheet, geometry, K, tracer, and whether they have derivatives. A sheet's name and
/// density are neither in that order nor in a task's name, so a stored task can take new ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Parameters {
    pub system: System,
    /// `None` for the free membrane.
    pub tracer: Option<Tracer>,
    /// The real sheet that a free membrane stands for, if any. Only its clamping enters the chain.
    #[serde(default)]
    pub sheet: Option<OneLoopMatch>,
    /// Whether coupled chains run beside a free membrane's own, and measure its derivatives.
    #[serde(default)]
    pub derivatives: bool,
}

/// What a task's name begins with.
#[derive(Clone, Copy, strum::Display, strum::EnumString, VariantNames)]
#[strum(serialize_all = "lowercase")]
pub enum Kind {
    Shell,
    Membrane,
    Sheet,
}

/// The slow modes end at `inner_cutoff`, and all are 0 but those with the wave number `j`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tracer {
    pub inner_cutoff: u32,
    pub j: u32,
    #[serde(default)]
    pub shape: TracerShape,
}

/// What the tasks of one shell share: all but K, the tracer and the random numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Geometry {
    size: u32,
    cutoff: u32,
    inner_cutoff: u32,
    cutoff_shape: CutoffShape,
    tracer_shape: TracerShape,
    components: u32,
    tension_bits: [u64; 2],
}

/// What walkers share: one distribution to sample.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ensemble {
    /// Its copy, itself and its patch.
    sheet: Option<(u32, [u64; 13], Option<[u64; 4]>)>,
    geometry: Geometry,
    /// The bits of positive floats sort as the floats do.
    young_modulus_bits: u64,
    j: u32,
    /// Like all else that is in a task's name, these must keep two ensembles from being pooled.
    clamping_bits: Option<[u64; 8]>,
}

impl Parameters {
    /// A membrane in which every mode fluctuates.
    pub fn free(system: System) -> Self {
        Self { system, tracer: None, sheet: None, derivatives: false }
    }

    pub fn model(&self) -> Model {
        Model { clamping: self.sheet.and_then(|matched| matched.clamping), ..self.system.model() }
    }

    /// Whether it is a sheet at fixed strain.
    pub fn is_clamped(&self) -> bool {
        self.sheet.is_some_and(|matched| matched.clamping.is_some())
    }

    /// Whether it has the symmetries of the square.
    pub fn has_equal_axes(&self) -> bool {
        let strain = self.sheet.and_then(|matched| matched.sheet.strain);
        strain.unwrap_or(self.system.tension).is_equal()
    }

    pub fn inner_cutoff(&self) -> u32 {
        self.tracer.map_or(0, |tracer| tracer.inner_cutoff)
    }

    /// The modes that fluctuate, one of each pair ±m.
    pub fn modes(&self) -> impl Iterator<Item = Mode> + use<> {
        self.system.model().modes_beyond(self.inner_cutoff())
    }

    pub fn geometry(&self) -> Geometry {
        let System { size, cutoff, cutoff_shape, components, tension, .. } = self.system;
        let tracer_shape = self.tracer.map(|tracer| tracer.shape).unwrap_or_default();
        Geometry {
            size,
            cutoff,
            inner_cutoff: self.inner_cutoff(),
            cutoff_shape,
            tracer_shape,
            components,
            tension_bits: tension.bits(),
        }
    }

    /// How the task departs from the paper's model and tracer, such as `_soft`. A default adds
    /// nothing here, so a new option changes no older task's name or random stream.
    pub fn departures(&self) -> String {
        let Geometry { cutoff_shape, tracer_shape, components, .. } = self.geometry();
        let tension = self.system.tension;
        let names = [
            (cutoff_shape != CutoffShape::default()).then(|| cutoff_shape.to_string()),
            (tracer_shape != TracerShape::default()).then(|| tracer_shape.to_string()),
            (components != 1).then(|| format!("d{components}")),
            (tension != Tension::ZERO).then(|| format!("tension{tension}")),
            self.derivatives.then(|| "derivatives".into()),
        ];
        names.into_iter().flatten().fold(String::new(), |all, name| all + "_" + &name)
    }

    pub fn ensemble(&self) -> Ensemble {
        Ensemble {
            sheet: (self.sheet).map(|OneLoopMatch { copy, sheet, patch, .. }| {
                (copy, sheet.words(), patch.map(Patch::words))
            }),
            geometry: self.geometry(),
            young_modulus_bits: self.system.young_modulus.to_bits(),
            j: self.tracer.map_or(0, |tracer| tracer.j),
            clamping_bits: self.sheet.and_then(|matched| matched.clamping).map(|clamping| {
                let mut numbers = clamping.numbers();
                std::array::from_fn(|_| numbers.next().map_or(0, f64::to_bits))
            }),
        }
    }
}

impl Eq for Parameters {}

impl Ord for Parameters {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.ensemble(), self.derivatives).cmp(&(other.ensemble(), other.derivatives))
    }
}

impl PartialOrd for Parameters {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Parameters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (System { size, cutoff, young_modulus: k, tension, .. }, rest) =
            (self.system, self.departures());
        match (self.sheet, self.tracer) {
            (Some(OneLoopMatch { sheet, patch, clamping, copy, .. }), _) => {
                // All of its constants would make too long a file name. What it lacks adds nothing.
                let word_count = match (sheet.strain, sheet.quantum_density()) {
                    (None, _) => 9,
                    (Some(_), None) => 12,
                    (Some(_), Some(_)) => 13,
                };
                let words = (sheet.words().into_iter())
                    .take(word_count)
                    .chain([k.to_bits()])
                    .chain(tension.bits())
                    .chain(clamping.iter().flat_map(|all| all.numbers().map(f64::to_bits)))
                    .chain(patch.into_iter().flat_map(Patch::words))
                    .chain((copy > 0).then_some(copy.into()));
                let digest = crc32fast::hash(&Vec::from_iter(words.flat_map(u64::to_le_bytes)));
                let Sheet { size, temperature: t, tension, strain, .. } = sheet;
                let load =
                    strain.map_or(format!("{tension}Npm"), |strain| format!("strain{strain}"));
                write!(f, "{}_{size}nm_{t}K_{load}_{cutoff}_{digest:08x}", Kind::Sheet)
            }
            (None, Some(Tracer { inner_cutoff, j, .. })) => {
                write!(f, "{}_{size}_{cutoff}_{inner_cutoff}_K{k}_j{j}{rest}", Kind::Shell)
            }
            (None, None) => write!(f, "{}_{size}_{cutoff}_K{k}{rest}", Kind::Membrane),
        }
    }
}
