//! What identifies a task: its name, its random stream, and the groups that it belongs to.

use super::Rng;
use crate::membrane::{CutoffShape, Mode, System, Tension, TracerShape};
use crate::sheet::{OneLoopMatch, Sheet};
use rand::{Rng as _, SeedableRng};
use rand_xoshiro::SplitMix64;
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;
use std::fmt;

/// Keys sort by sheet, geometry, K, tracer, whether they have derivatives, seed and walker.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Key {
    pub system: System,
    /// `None` for the free membrane.
    pub tracer: Option<Tracer>,
    /// The real sheet that a free membrane stands for, if any. The chain does not depend on it.
    #[serde(default)]
    pub sheet: Option<OneLoopMatch>,
    /// Whether coupled chains run beside a free membrane's own, and measure its derivatives.
    #[serde(default)]
    pub derivatives: bool,
    pub seed: u64,
    pub walker: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
    sheet_words: Option<[u64; 9]>,
    geometry: Geometry,
    /// The bits of positive floats sort as the floats do.
    young_modulus_bits: u64,
    j: u32,
}

impl Key {
    /// The first walker of a free membrane.
    pub fn free(system: System, seed: u64) -> Self {
        Self { system, tracer: None, sheet: None, derivatives: false, seed, walker: 0 }
    }

    /// Whether an input can ask for it.
    pub fn is_possible(&self) -> bool {
        let System { size, cutoff, young_modulus, .. } = self.system;
        let fits = |Tracer { inner_cutoff, j, .. }| {
            (1..=inner_cutoff).contains(&j)
                && inner_cutoff < self.system.cutoff
                && self.system == System::new(size, cutoff, young_modulus)
        };
        self.system.is_possible()
            && self.tracer.is_none_or(fits)
            && self.sheet.is_none_or(|matched| matched.has_shape_of(self.system) && self.tracer.is_none())
            && (!self.derivatives || self.system.is_soft_and_slack() && self.sheet.is_none())
    }

    pub fn inner_cutoff(&self) -> u32 {
        self.tracer.map_or(0, |tracer| tracer.inner_cutoff)
    }

    /// The modes that fluctuate, one of each pair ±m.
    pub fn modes(&self) -> impl Iterator<Item = Mode> + use<> {
        self.system.model().modes_beyond(self.inner_cutoff())
    }

    pub fn mode_count(&self) -> usize {
        self.system.model().mode_count() - Mode::shell_count(0, self.inner_cutoff())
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
    fn departures(&self) -> String {
        let Geometry { cutoff_shape, tracer_shape, components, .. } = self.geometry();
        let tension = self.system.tension;
        let names = [
            (cutoff_shape != CutoffShape::default()).then(|| cutoff_shape.name().into()),
            (tracer_shape != TracerShape::default()).then(|| tracer_shape.name().into()),
            (components != 1).then(|| format!("d{components}")),
            (tension != Tension::ZERO).then(|| format!("tension{tension}")),
            self.derivatives.then(|| "derivatives".into()),
        ];
        names.into_iter().flatten().fold(String::new(), |all, name| all + "_" + &name)
    }

    pub fn ensemble(&self) -> Ensemble {
        Ensemble {
            sheet_words: self.sheet.map(|matched| matched.sheet.words()),
            geometry: self.geometry(),
            young_modulus_bits: self.system.young_modulus.to_bits(),
            j: self.tracer.map_or(0, |tracer| tracer.j),
        }
    }

    pub(super) fn random_stream(&self) -> Rng {
        let Ensemble { geometry, young_modulus_bits, j, .. } = self.ensemble();
        let words = [
            geometry.size.into(),
            geometry.cutoff.into(),
            geometry.inner_cutoff.into(),
            young_modulus_bits,
            j.into(),
            self.seed,
            self.walker.into(),
        ];
        let mix = |hash: u64, word: u64| SplitMix64::seed_from_u64(hash ^ word).next_u64();
        Rng::seed_from_u64(
            words.into_iter().chain(self.departures().bytes().map(u64::from)).fold(0, mix),
        )
    }
}

impl Eq for Key {}

impl Ord for Key {
    fn cmp(&self, other: &Self) -> Ordering {
        let place = |key: &Self| (key.ensemble(), key.derivatives, key.seed, key.walker);
        place(self).cmp(&place(other))
    }
}

impl PartialOrd for Key {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The task's name, in messages and in files.
impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let System { size, cutoff, young_modulus, .. } = self.system;
        if let Some(OneLoopMatch { sheet, .. }) = self.sheet {
            // All of its constants would make too long a file name.
            let words = sheet
                .words()
                .into_iter()
                .chain([young_modulus.to_bits()])
                .chain(self.system.tension.bits());
            let digest = crc32fast::hash(&Vec::from_iter(words.flat_map(u64::to_le_bytes)));
            let (Sheet { size, temperature, tension, .. }, Self { seed, walker, .. }) =
                (sheet, self);
            return write!(
                f,
                "sheet_{size}nm_{temperature}K_{tension}Npm_{cutoff}_{digest:08x}_s{seed}_w{walker}"
            );
        }
        match self.tracer {
            Some(Tracer { inner_cutoff, j, .. }) => {
                write!(f, "shell_{size}_{cutoff}_{inner_cutoff}_K{young_modulus}_j{j}")?;
            }
            None => write!(f, "membrane_{size}_{cutoff}_K{young_modulus}")?,
        }
        write!(f, "{}_s{}_w{}", self.departures(), self.seed, self.walker)
    }
}
