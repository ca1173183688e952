//! The parameters of a crystalline task: its name, and the groups that it belongs to.

use crate::energy::{
    Axes, Clamping, CutoffShape, Disorder, FurtherTerms, Model, System, Tension, TracerShape,
};
use crate::realisation::Realisation;
use fourier::Mode;
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;
use std::fmt;
use strum::VariantNames;

/// What one task simulates: a free membrane, or a shell of fast modes with a tracer.
///
/// They sort by geometry, K and tracer, then by whether they have derivatives, and last by their
/// realisation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Parameters {
    pub system: System,
    /// A free membrane has no tracer.
    pub tracer: Option<Tracer>,
    /// Whether coupled chains run beside a free membrane's own, and measure its derivatives.
    #[serde(default)]
    pub derivatives: bool,
    /// The strength f of a free membrane's random curvature.
    #[serde(default)]
    pub disorder: f64,
    /// Which draw of the disorder this is. A clean membrane has none.
    #[serde(default)]
    pub realisation: Option<Realisation>,
    /// These are in no file, name or order. A model that sets them has parameters of its own for
    /// those purposes, and derives the additions from them.
    #[serde(skip)]
    pub additions: Additions,
}

/// What another model adds to a free membrane before it hands that to the samplers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Additions {
    /// The energy of a box whose size is fixed. The membrane's tension is then a guess at its
    /// stress.
    pub clamping: Option<Clamping>,
    /// Whether that box is strained more along one axis than along the other.
    pub has_unequal_strains: bool,
    /// Whether the task measures the correlation of heights against distance, and the low modes.
    pub measures_correlation: bool,
    pub terms: FurtherTerms,
}

/// What a task's name begins with.
#[derive(Clone, Copy, strum::Display, strum::EnumString, VariantNames)]
#[strum(serialize_all = "lowercase")]
pub enum Kind {
    Shell,
    Membrane,
}

/// What makes a task a shell. The slow modes end at `inner_cutoff`, and all are 0 but those with
/// the wave number `j`.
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
    disorder_bits: u64,
}

/// What the tasks of one result share: its walkers, and all realisations of its disorder.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ensemble {
    geometry: Geometry,
    /// The bits of positive floats sort as the floats do.
    young_modulus_bits: u64,
    j: u32,
}

impl Parameters {
    /// Returns a membrane in which every mode fluctuates.
    pub fn free(system: System) -> Self {
        Self { system, ..Self::default() }
    }

    /// Returns the energy in working units, with all that is added to the paper's.
    pub fn model(&self) -> Model {
        let Additions { clamping, mut terms, .. } = self.additions;
        if self.disorder > 0.0 {
            terms.disorder = Some(Disorder::of_curvature(self.disorder));
        }
        Model { clamping, terms, ..self.system.model() }
    }

    /// Tells whether the box is fixed.
    pub fn is_clamped(&self) -> bool {
        self.additions.clamping.is_some()
    }

    /// Tells whether the membrane has the symmetries of the square.
    pub fn has_equal_axes(&self) -> bool {
        if self.additions.terms.anisotropy.is_some() {
            false
        } else if self.is_clamped() {
            !self.additions.has_unequal_strains
        } else {
            self.system.tension.is_equal()
        }
    }

    /// Lists the directions along which G is measured.
    pub fn green_axes(&self) -> &'static [Axes] {
        if self.measures_directions() {
            &[Axes::Both, Axes::X, Axes::Y]
        } else {
            Axes::of(self.model().lattice())
        }
    }

    /// Tells whether unequal loads make the modes in a class of a square's lattice differ. G of
    /// each direction then needs sums of its own.
    pub(crate) fn measures_directions(&self) -> bool {
        self.additions.terms.anisotropy.is_none() && !self.has_equal_axes()
    }

    /// Tells whether the task keeps the blocks of its low modes, from which their covariance
    /// follows.
    pub(crate) fn keeps_low_modes(&self) -> bool {
        let is_wanted =
            self.system.cutoff_shape == CutoffShape::Soft || self.additions.measures_correlation;
        is_wanted && self.model().is_isotropic_and_clean()
    }

    /// Returns the cutoff of the slow modes, which is 0 in a free membrane.
    pub fn inner_cutoff(&self) -> u32 {
        self.tracer.map_or(0, |tracer| tracer.inner_cutoff)
    }

    /// Lists the modes that fluctuate, one of each pair ±m.
    pub fn modes(&self) -> impl Iterator<Item = Mode> + use<> {
        self.model().modes_beyond(self.inner_cutoff())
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
            disorder_bits: self.disorder.to_bits(),
        }
    }

    /// Returns the end of the task's name, which says how it departs from the paper's model and
    /// tracer, such as `_soft`. A default adds nothing here, so a new option changes no older
    /// task's name or random stream.
    pub fn departures(&self) -> String {
        let Geometry { cutoff_shape, tracer_shape, components, .. } = self.geometry();
        let tension = self.system.tension;
        let mut name = String::new();
        if cutoff_shape != CutoffShape::default() {
            name += &format!("_{cutoff_shape}");
        }
        if tracer_shape != TracerShape::default() {
            name += &format!("_{tracer_shape}");
        }
        if components != 1 {
            name += &format!("_d{components}");
        }
        if tension != Tension::ZERO {
            name += &format!("_tension{tension}");
        }
        if self.disorder != 0.0 {
            name += &format!("_disorder{}", self.disorder);
        }
        if let Some(realisation) = self.realisation {
            name += &realisation.to_string();
        }
        if self.derivatives {
            name += "_derivatives";
        }
        name
    }

    pub fn ensemble(&self) -> Ensemble {
        Ensemble {
            geometry: self.geometry(),
            young_modulus_bits: self.system.young_modulus.to_bits(),
            j: self.tracer.map_or(0, |tracer| tracer.j),
        }
    }
}

impl Eq for Parameters {}

impl Ord for Parameters {
    fn cmp(&self, other: &Self) -> Ordering {
        let place = |own: &Self| (own.ensemble(), own.derivatives, own.realisation);
        place(self).cmp(&place(other))
    }
}

impl PartialOrd for Parameters {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The name of a task, up to its seed.
impl fmt::Display for Parameters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let System { size, cutoff, young_modulus: k, .. } = self.system;
        let rest = self.departures();
        match self.tracer {
            Some(Tracer { inner_cutoff, j, .. }) => {
                write!(f, "{}_{size}_{cutoff}_{inner_cutoff}_K{k}_j{j}{rest}", Kind::Shell)
            }
            None => write!(f, "{}_{size}_{cutoff}_K{k}{rest}", Kind::Membrane),
        }
    }
}
