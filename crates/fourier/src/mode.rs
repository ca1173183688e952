//! Integer wave vectors.

#![allow(deprecated)]

/// The wave vector q = 2πm/L, as the integers m = (x, y).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    pub x: i32,
    pub y: i32,
}

impl Mode {
    pub fn new(x: i32, y: i32) -> Self {
        Self { x, y }
    }

    /// One of each pair ±m with `inner_cutoff` < max(|x|, |y|) ≤ `cutoff`.
    #[deprecated = "ask a `Lattice`, such as `model.lattice()` or `Lattice::square(l)`: `modes` or `modes_beyond`"]
    pub fn shell(inner_cutoff: u32, cutoff: u32) -> impl Iterator<Item = Self> {
        let l = cutoff as i32;
        (0..=l)
            .flat_map(move |x| (-l..=l).map(move |y| Self { x, y }))
            .filter(move |m| (m.x > 0 || m.y > 0) && m.max_norm() > inner_cutoff)
    }

    /// The number of modes in [`Mode::shell`].
    #[deprecated = "ask a `Lattice`, such as `model.lattice()` or `Lattice::square(l)`: `mode_count`"]
    pub fn shell_count(inner_cutoff: u32, cutoff: u32) -> usize {
        let within = |l: u32| 2 * l as usize * (l as usize + 1);
        within(cutoff) - within(inner_cutoff)
    }

    /// The modes with 0 ≤ y ≤ x: one of each class under the symmetries of the square.
    #[deprecated = "ask a `Lattice`, such as `model.lattice()` or `Lattice::square(l)`: `classes`"]
    pub fn classes(cutoff: u32) -> impl Iterator<Item = Self> + Clone {
        (1..=cutoff as i32).flat_map(|x| (0..=x).map(move |y| Self { x, y }))
    }

    /// The mode of [`Mode::classes`] that stands for this one.
    #[deprecated = "ask a `Lattice`, such as `model.lattice()` or `Lattice::square(l)`: `class_of`"]
    pub fn class(self) -> Self {
        Self::new(self.max_norm() as i32, self.x.abs().min(self.y.abs()))
    }

    /// The position in [`Mode::classes`] of this mode's class.
    #[deprecated = "ask a `Lattice`, such as `model.lattice()` or `Lattice::square(l)`: `class_index`"]
    pub fn class_index(self) -> usize {
        let Self { x, y } = self.class();
        (x * (x + 1) / 2 - 1 + y) as usize
    }

    /// How many pairs ±m share this mode's class.
    #[deprecated = "ask a `Lattice`, such as `model.lattice()` or `Lattice::square(l)`: `class_size`"]
    pub fn class_size(self) -> f64 {
        if self.x * self.y == 0 || self.x.abs() == self.y.abs() { 2.0 } else { 4.0 }
    }

    pub fn max_norm(self) -> u32 {
        self.x.unsigned_abs().max(self.y.unsigned_abs())
    }

    #[deprecated = "ask a `Lattice`, such as `model.lattice()` or `Lattice::square(l)`: `norm_squared` or `norm`"]
    pub fn norm_squared(self) -> f64 {
        f64::from(self.x * self.x + self.y * self.y)
    }

    /// |m|⁴, the stiffness of the mode against bending.
    #[deprecated = "ask a `Lattice`, such as `model.lattice()` or `Lattice::square(l)`: `norm_fourth`"]
    pub fn bending(self) -> f64 {
        self.norm_squared().powi(2)
    }
}

impl std::ops::Sub for Mode {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl std::ops::Neg for Mode {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(-self.x, -self.y)
    }
}
