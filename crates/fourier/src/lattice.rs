//! The modes of a periodic box: which there are, their wave vectors, and which of them are alike.
//!
//! A [`Mode`] is only a pair of integers. All that depends on the shape of the box is asked of its
//! [`Lattice`]: how far the modes reach along each axis, the wave vector q(m), and the symmetries.
//!
//! Wave vectors are given in units of 2π/L, where L² is the area of the box. A square thus has
//! q(m) = m, and a rectangle has q(m) = (m_x L/L_x, m_y L/L_y).
//!
//! The modes that the symmetries turn into each other form a *class*, and have the same statistics
//! under any energy with those symmetries. A square has reflections and quarter turns, and a
//! rectangle has reflections alone. A real field has φ(−m) = φ(m)*, so every list and count here
//! takes one mode of each pair ±m.

use crate::Mode;

/// The modes with |m_x| ≤ `reach_x` and |m_y| ≤ `reach_y`, without the uniform mode m = 0.
///
/// The metric and the symmetries are those of the box, so they also apply to modes beyond the
/// reach.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lattice {
    reach_x: u32,
    reach_y: u32,
    /// The wave numbers L/L_x and L/L_y of the longest wave along each axis.
    spacings: [f64; 2],
    has_quarter_turns: bool,
}

/// Which modes there are.
impl Lattice {
    /// Returns the lattice of a square box, with the same `reach` along both axes.
    #[inline]
    pub const fn square(reach: u32) -> Self {
        Self { reach_x: reach, reach_y: reach, spacings: [1.0; 2], has_quarter_turns: true }
    }

    /// Returns the lattice of a box whose `aspect_ratio` is L_x/L_y. It has no quarter turns even if
    /// its sides are equal, and so it also serves a square whose material tells the axes apart.
    #[inline]
    pub fn rectangle([reach_x, reach_y]: [u32; 2], aspect_ratio: f64) -> Self {
        let root = aspect_ratio.sqrt();
        Self { reach_x, reach_y, spacings: [root.recip(), root], has_quarter_turns: false }
    }

    /// Returns the largest |m_x| and the largest |m_y|.
    #[inline]
    pub fn reaches(self) -> [u32; 2] {
        [self.reach_x, self.reach_y]
    }

    /// Returns the lattice of the same box with other reaches.
    #[inline]
    pub fn with_reaches(self, [reach_x, reach_y]: [u32; 2]) -> Self {
        Self { reach_x, reach_y, ..self }
    }

    /// Returns the lattice of the same box with twice the reach. A product of two fields lives on
    /// it.
    #[inline]
    pub fn doubled(self) -> Self {
        self.with_reaches([2 * self.reach_x, 2 * self.reach_y])
    }

    /// Tells whether `m` lies within the reach along both axes.
    #[inline]
    pub fn contains(self, m: Mode) -> bool {
        m.x.unsigned_abs() <= self.reach_x && m.y.unsigned_abs() <= self.reach_y
    }

    /// Lists one mode of each pair ±m, ordered by m_x and then by m_y. Stored fields have this
    /// order.
    #[inline]
    pub fn modes(self) -> impl Iterator<Item = Mode> {
        self.modes_beyond(Self::square(0))
    }

    /// Lists those of the [`Lattice::modes`] that the `inner` lattice lacks: a momentum shell.
    #[inline]
    pub fn modes_beyond(self, inner: Self) -> impl Iterator<Item = Mode> {
        let (reach_x, reach_y) = (self.reach_x as i32, self.reach_y as i32);
        (0..=reach_x)
            .flat_map(move |x| (-reach_y..=reach_y).map(move |y| Mode::new(x, y)))
            .filter(move |&m| (m.x > 0 || m.y > 0) && !inner.contains(m))
    }

    /// Counts the [`Lattice::modes`].
    pub fn mode_count(self) -> usize {
        let points = (2 * self.reach_x as usize + 1) * (2 * self.reach_y as usize + 1);
        (points - 1) / 2
    }
}

/// The metric. Lengths are in units of 2π/L.
impl Lattice {
    /// Returns q(m), as its components along x and y.
    #[inline]
    pub fn wave_vector(self, m: Mode) -> [f64; 2] {
        [self.spacings[0] * f64::from(m.x), self.spacings[1] * f64::from(m.y)]
    }

    /// Returns |q(m)|², which the formulas write as |m|².
    #[inline]
    pub fn norm_squared(self, m: Mode) -> f64 {
        let [x, y] = self.wave_vector(m);
        x * x + y * y
    }

    /// Returns |m|.
    #[inline]
    pub fn norm(self, m: Mode) -> f64 {
        self.norm_squared(m).sqrt()
    }

    /// Returns |m|⁴, to which a mode's stiffness against bending is proportional.
    #[inline]
    pub fn norm_fourth(self, m: Mode) -> f64 {
        self.norm_squared(m).powi(2)
    }
}

/// The classes of modes under the symmetries of the box.
impl Lattice {
    /// Tells whether the two axes are alike, as those of a square are.
    #[inline]
    pub fn has_quarter_turns(self) -> bool {
        self.has_quarter_turns
    }

    /// Lists the mode that stands for each class, ordered by m_x and then by m_y. It is the member
    /// with no negative number, and in a square it also has m_y ≤ m_x.
    #[inline]
    pub fn classes(self) -> impl Iterator<Item = Mode> + Clone {
        let last_y = move |x: i32| if self.has_quarter_turns { x } else { self.reach_y as i32 };
        let with_origin = (0..=self.reach_x as i32)
            .flat_map(move |x| (0..=last_y(x)).map(move |y| Mode::new(x, y)));
        with_origin.skip(1)
    }

    /// Counts the [`Lattice::classes`].
    pub fn class_count(self) -> usize {
        let (reach_x, reach_y) = (self.reach_x as usize, self.reach_y as usize);
        if self.has_quarter_turns {
            reach_x * (reach_x + 3) / 2
        } else {
            (reach_x + 1) * (reach_y + 1) - 1
        }
    }

    /// Returns the mode that stands for the class of `m`.
    #[inline]
    pub fn class_of(self, m: Mode) -> Mode {
        let (x, y) = (m.x.abs(), m.y.abs());
        if self.has_quarter_turns { Mode::new(x.max(y), x.min(y)) } else { Mode::new(x, y) }
    }

    /// Returns the place of the class of `m` among the [`Lattice::classes`].
    #[inline]
    pub fn class_index(self, m: Mode) -> usize {
        let Mode { x, y } = self.class_of(m);
        let before_column =
            if self.has_quarter_turns { x * (x + 1) / 2 } else { x * (self.reach_y as i32 + 1) };
        (before_column + y - 1) as usize
    }

    /// Counts the pairs ±m in the class of `m`. Reflections give one on the axes and two elsewhere.
    /// Quarter turns double that, except on the diagonals.
    #[inline]
    pub fn class_size(self, m: Mode) -> f64 {
        let by_reflections = if m.x * m.y == 0 { 1.0 } else { 2.0 };
        let is_doubled = self.has_quarter_turns && m.x.abs() != m.y.abs();
        if is_doubled { 2.0 * by_reflections } else { by_reflections }
    }

    /// Returns the images of `m` under the symmetries, up to their signs. A pair ±m may occur more
    /// than once.
    pub fn images(self, Mode { x, y }: Mode) -> Vec<Mode> {
        let mut images = vec![Mode::new(x, y), Mode::new(x, -y)];
        if self.has_quarter_turns {
            images.extend([Mode::new(y, x), Mode::new(y, -x)]);
        }
        images
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn classes_partition_the_modes() {
        let inner = Lattice::square(2);
        for lattice in [Lattice::square(5), Lattice::rectangle([3, 5], 0.7)] {
            let shell = lattice.modes_beyond(inner);
            assert_eq!(shell.count(), lattice.mode_count() - inner.mode_count());
            assert_eq!(lattice.classes().count(), lattice.class_count());
            for (index, class) in lattice.classes().enumerate() {
                let members = lattice.modes().filter(|&m| lattice.class_index(m) == index);
                assert_eq!(lattice.class_index(class), index);
                assert_eq!(members.count() as f64, lattice.class_size(class));
                let images = lattice.images(class);
                assert!(images.iter().all(|&image| lattice.class_of(image) == class));
            }
        }
    }

    #[test]
    fn the_longer_side_of_a_rectangle_has_the_longer_waves() {
        let lattice = Lattice::rectangle([8, 2], 4.0);
        assert_eq!(lattice.wave_vector(Mode::new(1, 1)), [0.5, 2.0]);
    }
}
