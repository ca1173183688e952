//! The geometry of a surface, point by point.
//!
//! It takes five derivatives: p = h_x, q = h_y, and (a, b, c) = −(h_xx, h_yy, h_xy). With
//! N = (1 + q²) a + (1 + p²) b − 2pq c and D = ab − c², the bending energy is (κ/2) N²/g^(5/2), and
//! S = D/g^(3/2). The hexatic energy changes by ∫ χ δS, where χ = K_A (−∇²)⁻¹ S.

use fourier::{Lanes, Real, unrolled};
use pulp::Simd;

/// Arrays of the derivatives have the order p, q, a, b, c.
pub const DERIVATIVES: usize = 5;

/// The surface at as many points as a vector has lanes.
#[derive(Clone, Copy)]
pub struct Points<T: Real, S: Simd>(pub [Lanes<T, S>; DERIVATIVES]);

impl<T: Real, S: Simd> Points<T, S> {
    /// Takes the vector `i` from the strip of each derivative.
    #[inline(always)]
    pub fn load(simd: S, strips: &[&mut [T::Vector<S>]; DERIVATIVES], i: usize) -> Self {
        let mut values = [Lanes::constant(simd, 0.0); DERIVATIVES];
        unrolled!(k < DERIVATIVES => values[k] = Lanes(simd, strips[k][i]));
        Self(values)
    }

    /// Computes √g and its inverse, and the numerators N and D of the mean and the Gaussian curvature.
    #[inline(always)]
    pub fn geometry(self) -> [Lanes<T, S>; 4] {
        let [p, q, a, b, c] = self.0;
        let one = Lanes::constant(p.0, 1.0);
        let (along_x, along_y) = (one.add_product(p, p), one.add_product(q, q));
        let root = along_x.add_product(q, q).sqrt();
        let mean = (along_y * a).add_product(along_x, b).sub_product(p * q, c + c);
        [root, one / root, mean, (a * b).sub_product(c, c)]
    }

    /// Differentiates the energy density by each of p, q, a, b and c, given κ, 2s and χ.
    #[inline(always)]
    pub fn slopes(self, [kappa, tension, chi]: [Lanes<T, S>; 3]) -> [Lanes<T, S>; DERIVATIVES] {
        let ([p, q, a, b, c], [_, inverse, mean, gaussian]) = (self.0, self.geometry());
        let square = inverse * inverse;
        let cube = square * inverse;
        // These two are the derivatives of the density by N and by D.
        let (bending, hexatic) = (kappa * mean * square * cube, chi * cube);
        // The slopes enter through g, which adds `radial` times p or q, and also through N.
        let through_metric = (Lanes::constant(p.0, 2.5) * bending * mean)
            .add_product(Lanes::constant(p.0, 3.0) * hexatic, gaussian);
        let radial = (tension * inverse).sub_product(square, through_metric);
        let twice = bending + bending;
        [
            (radial * p).add_product(twice, (p * b).sub_product(q, c)),
            (radial * q).add_product(twice, (q * a).sub_product(p, c)),
            bending.add_product(bending * q, q).add_product(hexatic, b),
            bending.add_product(bending * p, p).add_product(hexatic, a),
            Lanes::constant(p.0, -2.0) * (bending * p * q).add_product(hexatic, c),
        ]
    }
}
