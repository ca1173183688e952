//! The parts of the control variates that do not depend on the configuration.
//!
//! Averaged over a class of waves, three quantities are linear in the sums of |φ|² over each class
//! of the lattice: the held stiffness k, the spread Π, and the second term of the pairs' variates.
//! Their factors are tabulated once, so that each costs one scalar product in a measurement.

use crate::energy::model::Model;
use fourier::{Aligned, Lattice, Mode, dot};
use gpu::membrane::PAIR_REACH;
use std::ops::Range;

pub struct Tables {
    lattice: Lattice,
    /// The classes that are measured.
    pub classes: Vec<Class>,
    /// The members of those classes, one class after the other.
    pub waves: Vec<Mode>,
    /// The constants of each class of the lattice. They are 0 beyond the cutoff.
    pub constants: Vec<ModeConstants>,
}

#[derive(Clone, Copy)]
pub struct ModeConstants {
    /// The bare stiffness.
    pub bare: f64,
    /// The mobility A, which is a guess at 1/k.
    pub mobility: f64,
}

/// A class of waves that is measured. Each list of factors follows the classes of the lattice.
pub struct Class {
    /// The wave that stands for the class.
    pub wave: Mode,
    /// Its place among the classes of the lattice.
    pub index: usize,
    /// The number of its pairs ±m.
    pub size: f64,
    /// Where its members lie among the `waves` of the tables.
    pub places: Range<usize>,
    /// A guess at the sum of |φ|² over its members, for one component.
    pub guessed_squares: f64,
    /// The factors of k, less the bare stiffness.
    pub stiffness_factors: Aligned,
    /// The factors of Π.
    pub strain_factors: Aligned,
    /// The factors of the pairs' second term.
    pub pair_factors: Aligned,
    /// 2/(|M|² Π) for a guess at Π, or 0 if the pairs leave this strain out.
    pub pair_weight: f64,
}

impl Class {
    /// Returns the class's part of a list that follows the `waves` of the tables.
    #[inline]
    pub fn members<'a, T>(&self, all: &'a [T]) -> &'a [T] {
        &all[self.places.clone()]
    }

    /// Returns what the mean |φ|² of an `other` class adds to Π of this one.
    #[inline]
    pub fn spread_factor(&self, other: &Self) -> f64 {
        self.strain_factors[other.index] * other.size
    }
}

impl ModeConstants {
    fn new(model: Model, m: Mode) -> Self {
        if !model.contains(m) {
            return Self { bare: 0.0, mobility: 0.0 };
        }
        // The modes on the square's edge get no mobility, which lets the grid spare the strain at
        // M = 2l.
        let is_on_edge = m.max_norm() == model.cutoff;
        let mobility = if is_on_edge { 0.0 } else { model.guessed_held_stiffness(m).recip() };
        Self { bare: model.bare_stiffness(m), mobility }
    }
}

/// Returns (a×b)⁴.
fn cross_fourth(a: Mode, b: Mode) -> f64 {
    f64::from(a.x * b.y - a.y * b.x).powi(2).powi(2)
}

/// Returns the strain that a grid of this `side` takes `big` for. It drops those that land on its
/// edge.
fn aliased(big: Mode, side: Option<usize>) -> Option<Mode> {
    let Some(side) = side else { return Some(big) };
    let side = side as i32;
    let wrapped = |m: i32| (m + side / 2).rem_euclid(side) - side / 2;
    let alias = Mode::new(wrapped(big.x), wrapped(big.y));
    (2 * (alias.max_norm() as i32) < side).then_some(alias)
}

impl Tables {
    /// Tabulates some `classes` of a model that has the symmetries of its lattice. A chain whose
    /// energy has the aliasing of a grid gives the side of that grid.
    pub fn new(model: Model, classes: &[Mode], aliasing_side: Option<usize>) -> Self {
        let lattice = model.lattice();
        let constants = lattice.classes().map(|m| ModeConstants::new(model, m)).collect();
        let mut tables = Self { lattice, classes: Vec::new(), waves: Vec::new(), constants };
        let mut guessed_squares = Aligned::zeros(lattice.class_count());
        for m in model.classes() {
            guessed_squares[lattice.class_index(m)] =
                model.components as f64 * lattice.class_size(m) / model.guessed_stiffness(m);
        }
        for &wave in classes {
            tables.add_class(model, wave, &guessed_squares, aliasing_side);
        }
        // These factors need the weights of all classes.
        for index in 0..classes.len() {
            tables.classes[index].pair_factors = tables.pair_factors(&tables.classes[index]);
        }
        tables
    }

    /// Returns A(m), which is 0 beyond the cutoff.
    pub fn mobility(&self, m: Mode) -> f64 {
        self.constants.get(self.lattice.class_index(m)).map_or(0.0, |own| own.mobility)
    }

    fn add_class(
        &mut self,
        model: Model,
        wave: Mode,
        guessed_squares: &[f64],
        aliasing_side: Option<usize>,
    ) {
        let (lattice, start, ring) = (self.lattice, self.waves.len(), wave.max_norm());
        let on_ring = Lattice::square(ring).modes_beyond(Lattice::square(ring - 1));
        self.waves.extend(on_ring.filter(|&m| lattice.class_of(m) == wave));

        let size = lattice.class_size(wave);
        let mut stiffness_factors = Aligned::zeros(lattice.class_count());
        let mut strain_factors = stiffness_factors.clone();
        for &member in &self.waves[start..] {
            for (index, m) in lattice.classes().enumerate() {
                let weight = cross_fourth(member, m) / size;
                if weight == 0.0 {
                    continue;
                }
                // In k, the member is a mode and `other` a strain. In Π, it is the other way round.
                for other in [member - m, member + m] {
                    if let Some(strain) = aliased(other, aliasing_side) {
                        stiffness_factors[index] +=
                            model.coupling * weight / lattice.norm_fourth(strain);
                    }
                    strain_factors[index] +=
                        4.0 * weight / lattice.norm_fourth(member) * self.mobility(other);
                }
            }
        }

        let spread = lattice.norm_squared(wave) * dot(&strain_factors, guessed_squares);
        let is_in_pairs = ring as i32 <= PAIR_REACH && spread > 0.0;
        self.classes.push(Class {
            wave,
            index: lattice.class_index(wave),
            size,
            places: start..self.waves.len(),
            guessed_squares: size / model.guessed_stiffness(wave),
            pair_weight: if is_in_pairs { 2.0 / spread } else { 0.0 },
            pair_factors: Aligned::zeros(0),
            stiffness_factors,
            strain_factors,
        });
    }

    /// Returns the factors of Σ_M (2w/Π) 2w [A(m) |φ(M−m)|² + A(M−m) |φ(m)|²], as a mean over the m
    /// of a class.
    fn pair_factors(&self, class: &Class) -> Aligned {
        let lattice = self.lattice;
        let partners = Lattice::square((class.wave.x + PAIR_REACH) as u32);
        let mut factors = Aligned::zeros(partners.class_count());
        for strain in self.classes.iter().filter(|strain| strain.pair_weight > 0.0) {
            for big in strain.members(&self.waves).iter().flat_map(|&big| [big, -big]) {
                for &m in class.members(&self.waves) {
                    let cross = cross_fourth(big, m);
                    if cross == 0.0 {
                        continue;
                    }
                    let weight =
                        2.0 * strain.pair_weight * cross / (lattice.norm_squared(big) * class.size);
                    for (one, other) in [(m, big - m), (big - m, m)] {
                        factors[lattice.class_index(one)] +=
                            weight * self.mobility(other) / lattice.class_size(one);
                    }
                }
            }
        }
        factors
    }
}
