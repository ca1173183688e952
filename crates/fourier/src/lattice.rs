//! The modes of a periodic box: which there are, their wave vectors, and which of them are alike.
//!
//! A [`Mode`] is only a pair of integers. All that depends on the shape of the box is asked of its
//! [`Lattice`]: how far the modes reach along each axis, the wave vector q(m), and the symmetries.
//!
//! So far every box is a square of side L. Wave vectors are given in units of 2π/L, so q(m) = m.
//! Reflections and quarter turns map the square onto itself. The modes that they turn into each
//! other form a *class*, and have the same statistics under any energy with those symmetries.
//! A real field has φ(−m) = φ(m)*, so every list and count here takes one mode of each pair ±m.

use crate::Mode;

/// The modes with |m_x| ≤ `reach_x` and |m_y| ≤ `reach_y`, without the uniform mode m = 0.
///
/// The metric and the symmetries are those of the box, so they also apply to modes beyond the
/// reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lattice {
    reach_x: u32,
    reach_y: u32,
}

/// Which modes there are.
impl Lattice {
    /// Returns the lattice of a square box, with the same `reach` along both axes.
    #[inline]
    pub const fn square(reach: u32) -> Self {
        Self { reach_x: reach, reach_y: reach }
    }

    /// Returns the lattice of the same box with twice the reach. A product of two fields lives on
    /// it.
    #[inline]
    pub fn doubled(self) -> Self {
        Self { reach_x: 2 * self.reach_x, reach_y: 2 * self.reach_y }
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
        [m.x.into(), m.y.into()]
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
    /// Lists the mode that stands for each class, which is the member with 0 ≤ m_y ≤ m_x.
    #[inline]
    pub fn classes(self) -> impl Iterator<Item = Mode> + Clone {
        (1..=self.reach_x as i32).flat_map(|x| (0..=x).map(move |y| Mode::new(x, y)))
    }

    /// Counts the [`Lattice::classes`].
    pub fn class_count(self) -> usize {
        let reach = self.reach_x as usize;
        reach * (reach + 3) / 2
    }

    /// Returns the mode that stands for the class of `m`.
    #[inline]
    pub fn class_of(self, m: Mode) -> Mode {
        Mode::new(m.max_norm() as i32, m.x.abs().min(m.y.abs()))
    }

    /// Returns the place of the class of `m` among the [`Lattice::classes`].
    #[inline]
    pub fn class_index(self, m: Mode) -> usize {
        let Mode { x, y } = self.class_of(m);
        (x * (x + 1) / 2 - 1 + y) as usize
    }

    /// Counts the pairs ±m in the class of `m`: two on the axes and the diagonals, and four
    /// elsewhere.
    #[inline]
    pub fn class_size(self, m: Mode) -> f64 {
        if m.x * m.y == 0 || m.x.abs() == m.y.abs() { 2.0 } else { 4.0 }
    }

    /// Returns the images of `m` under the symmetries, up to their signs. On the axes and the
    /// diagonals, each pair ±m occurs twice.
    pub fn images(self, Mode { x, y }: Mode) -> [Mode; 4] {
        [Mode::new(x, y), Mode::new(x, -y), Mode::new(y, x), Mode::new(y, -x)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn classes_partition_the_modes() {
        let (inner, lattice) = (Lattice::square(2), Lattice::square(5));
        assert_eq!(lattice.modes_beyond(inner).count(), lattice.mode_count() - inner.mode_count());
        assert_eq!(lattice.classes().count(), lattice.class_count());
        for (index, class) in lattice.classes().enumerate() {
            let members = lattice.modes().filter(|&m| lattice.class_index(m) == index);
            assert_eq!(lattice.class_index(class), index);
            assert_eq!(members.count() as f64, lattice.class_size(class));
            assert!(lattice.images(class).iter().all(|&image| lattice.class_of(image) == class));
        }
    }
}
