//! The directions along which a curve such as G(m) or K(M) is measured.

use fourier::{Lattice, Mode};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axes {
    /// The mean of the two axes, which only a square has.
    Both,
    X,
    Y,
}

impl Axes {
    /// Lists the directions that the symmetries of a `lattice` leave distinct.
    pub fn of(lattice: Lattice) -> &'static [Self] {
        if lattice.has_quarter_turns() { &[Self::Both] } else { &[Self::X, Self::Y] }
    }

    /// Returns what the name of a dataset or of a report's field ends in.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Both => "",
            Self::X => "_x",
            Self::Y => "_y",
        }
    }

    /// Picks this direction's entry from a pair for x and y. In a square, the two are equal.
    pub fn pick<T>(self, [x, y]: [T; 2]) -> T {
        if self == Self::Y { y } else { x }
    }

    /// Counts the waves of a `lattice` along this direction.
    pub fn reach(self, lattice: Lattice) -> u32 {
        self.pick(lattice.reaches())
    }

    /// Lists the waves whose mean is the point with this `number`, which counts from 1.
    pub fn waves(self, number: u32) -> impl ExactSizeIterator<Item = Mode> {
        let places = match self {
            Self::Both => 0..2,
            Self::X => 0..1,
            Self::Y => 1..2,
        };
        places.map(move |place| [Mode::new(number as i32, 0), Mode::new(0, number as i32)][place])
    }

    /// Lists the points along each distinct direction of a `lattice`, one direction after the other.
    pub fn points(lattice: Lattice) -> impl Iterator<Item = (Self, u32)> {
        let along = move |&axes: &Self| (1..=axes.reach(lattice)).map(move |number| (axes, number));
        Self::of(lattice).iter().flat_map(along)
    }
}
