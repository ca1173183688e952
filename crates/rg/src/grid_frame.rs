//! Coordinates that suit a grid of points in the plane of two couplings.
//!
//! The couplings may differ in size by orders of magnitude, and a grid that follows the critical line
//! is long and slanted. Polynomials in the couplings themselves would then be badly conditioned. So
//! we shift, scale and shear them, until the points have the mean 0 and the covariance 1.

use super::Couplings;
use nalgebra::{Matrix2, Vector2};

/// The map between the couplings and the local coordinates of one grid.
#[derive(Clone, Copy, Debug)]
pub struct GridFrame {
    centre: Vector2<f64>,
    /// The matrix that takes local coordinates to offsets from the centre. It is upper triangular,
    /// so that the second coordinate depends on the second coupling alone.
    pub(crate) axes: Matrix2<f64>,
    /// The inverse of `axes`.
    pub(crate) inverse: Matrix2<f64>,
    /// The distance of the farthest point from the centre, in local coordinates.
    pub(crate) radius: f64,
}

impl GridFrame {
    /// Finds the frame of some `points`. It fails if they lie on a line.
    pub(crate) fn new(points: &[Couplings]) -> Option<Self> {
        let count = points.len() as f64;
        let centre = points.iter().map(|&point| Vector2::from(point)).sum::<Vector2<f64>>() / count;
        let offsets = Vec::from_iter(points.iter().map(|&point| Vector2::from(point) - centre));
        let covariance = offsets.iter().map(|x| x * x.transpose()).sum::<Matrix2<f64>>() / count;

        // These axes A make A Aᵀ equal to the covariance.
        let height = covariance.m22.sqrt();
        let shear = covariance.m12 / height;
        let width = (covariance.m11 - shear * shear).sqrt();
        let axes = Matrix2::new(width, shear, 0.0, height);
        let inverse = axes.try_inverse()?;
        if !inverse.iter().all(|entry| entry.is_finite()) {
            return None;
        }
        let radius = offsets.iter().map(|offset| (inverse * offset).norm()).fold(0.0, f64::max);
        Some(Self { centre, axes, inverse, radius })
    }

    /// The mean of the grid's points.
    pub fn centre(self) -> Couplings {
        self.centre.into()
    }

    /// The distance of some `couplings` from the centre, in units of that of the farthest point. It
    /// is at most 1 within the grid.
    pub fn distance(self, couplings: Couplings) -> f64 {
        Vector2::from(self.local(couplings)).norm() / self.radius
    }

    /// The standard deviation of the second coupling over the grid.
    pub(crate) fn spread_of_second(self) -> f64 {
        self.axes.m22
    }

    /// Turns couplings into local coordinates.
    pub(crate) fn local(self, couplings: Couplings) -> Couplings {
        (self.inverse * (Vector2::from(couplings) - self.centre)).into()
    }

    /// Turns local coordinates into couplings.
    pub(crate) fn couplings(self, local: Couplings) -> Couplings {
        (self.centre + self.axes * Vector2::from(local)).into()
    }
}
