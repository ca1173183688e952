//! Over a class of waves, k, Π and the second term of the pairs' variates are all linear in the
//! sums of |φ|² over each class of modes. These are their factors.

use crate::energy::Model;
use fourier::{Aligned, Mode, dot};
pub use gpu::membrane::PAIR_REACH;
use std::ops::Range;

pub struct Tables {
    pub classes: Vec<Class>,
    /// The members of all classes, in their order.
    pub waves: Vec<Mode>,
    /// The bare stiffness and A of each class of the model's modes.
    pub constants: Vec<[f64; 2]>,
}

pub struct Class {
    pub wave: Mode,
    pub places: Range<usize>,
    pub stiffness_factors: Aligned,
    pub strain_factors: Aligned,
    pub pair_factors: Aligned,
    /// 2/(|M|² Π) for a guess at Π, or 0 if the pairs leave this strain out.
    pub pair_weight: f64,
}

impl Class {
    /// Its part of a list that follows `waves`.
    pub fn members<'a, T>(&self, all: &'a [T]) -> &'a [T] {
        &all[self.places.clone()]
    }
}

fn cross_squared(a: Mode, b: Mode) -> f64 {
    f64::from(a.x * b.y - a.y * b.x).powi(2)
}

/// The strain that a grid of this `side` takes `big` for. It drops those that land on its edge.
fn aliased(big: Mode, side: usize) -> Option<Mode> {
    let side = side as i32;
    let wrapped = |m: i32| (m + side / 2).rem_euclid(side) - side / 2;
    Some(Mode::new(wrapped(big.x), wrapped(big.y)))
        .filter(|alias| 2 * (alias.max_norm() as i32) < side)
}

impl Tables {
    /// The model must have the symmetries of the square. A chain whose energy has the aliasing of a
    /// grid gives the side of that.
    pub fn new(model: Model, classes: &[Mode], aliasing_side: Option<usize>) -> Self {
        let constants = |m: Mode| match model.contains(m) {
            true if m.max_norm() == model.cutoff => [model.bare_stiffness(m), 0.0],
            true => [model.bare_stiffness(m), model.guessed_held_stiffness(m).recip()],
            false => [0.0; 2],
        };
        let constants = Mode::classes(model.reach()).map(constants).collect();
        let mut tables = Self { classes: Vec::new(), waves: Vec::new(), constants };
        let mut guessed_squares = Aligned::zeros(tables.constants.len());
        for m in model.classes() {
            guessed_squares[m.class_index()] =
                model.components as f64 * m.class_size() / model.guessed_stiffness(m);
        }
        for &wave in classes {
            tables.add_class(model, wave, &guessed_squares, aliasing_side);
        }
        for index in 0..classes.len() {
            tables.classes[index].pair_factors = tables.pair_factors(&tables.classes[index]);
        }
        tables
    }

    pub fn mobility(&self, m: Mode) -> f64 {
        self.constants.get(m.class_index()).map_or(0.0, |&[_, mobility]| mobility)
    }

    fn add_class(
        &mut self,
        model: Model,
        wave: Mode,
        guessed_squares: &[f64],
        side: Option<usize>,
    ) {
        let (start, ring) = (self.waves.len(), wave.max_norm());
        self.waves.extend(Mode::shell(ring - 1, ring).filter(|m| m.class() == wave));
        let mut stiffness_factors = Aligned::zeros(self.constants.len());
        let mut strain_factors = stiffness_factors.clone();
        for &member in &self.waves[start..] {
            for (index, m) in Mode::classes(model.reach()).enumerate() {
                let weight = cross_squared(member, m).powi(2) / wave.class_size();
                for other in [member - m, member - -m].into_iter().filter(|_| weight > 0.0) {
                    if let Some(strain) = side.map_or(Some(other), |side| aliased(other, side)) {
                        stiffness_factors[index] += model.coupling * weight / strain.bending();
                    }
                    strain_factors[index] += 4.0 * weight / member.bending() * self.mobility(other);
                }
            }
        }
        let spread = wave.norm_squared() * dot(&strain_factors, guessed_squares);
        self.classes.push(Class {
            wave,
            places: start..self.waves.len(),
            pair_weight: if ring as i32 <= PAIR_REACH && spread > 0.0 { 2.0 / spread } else { 0.0 },
            pair_factors: Aligned::zeros(0),
            stiffness_factors,
            strain_factors,
        });
    }

    fn pair_factors(&self, class: &Class) -> Aligned {
        let furthest = class.wave.x + PAIR_REACH;
        let mut factors = Aligned::zeros(Mode::new(furthest, furthest).class_index() + 1);
        for strain in self.classes.iter().filter(|strain| strain.pair_weight > 0.0) {
            for big in strain.members(&self.waves).iter().flat_map(|&big| [big, -big]) {
                for &m in
                    class.members(&self.waves).iter().filter(|&&m| cross_squared(big, m) > 0.0)
                {
                    let weight = 2.0 * strain.pair_weight * cross_squared(big, m).powi(2)
                        / (big.norm_squared() * m.class_size());
                    for (one, other) in [(m, big - m), (big - m, m)] {
                        factors[one.class_index()] +=
                            weight * self.mobility(other) / one.class_size();
                    }
                }
            }
        }
        factors
    }
}
