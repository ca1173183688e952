//! The strain and the stretching forces by FFT, in O(l² log l).
//!
//! With h_ab(x) the field whose amplitudes are m_a m_b φ(m), and D the transform of
//! h_xx h_yy − h_xy², the strain is Φ(M) = 2 D(M)/|M|². With χ(x) the field whose amplitudes are
//! g D(M)/|M|⁴, the gradient ∂H/∂φ(m)* of the stretching energy is
//! m_x² (χ h_yy)(m) + m_y² (χ h_xx)(m) − 2 m_x m_y (χ h_xy)(m). Several components add up in D,
//! and share χ. With [further terms](super::FurtherTerms), S(M) takes the place of |M|⁴, and D counts
//! from the dilation D₀. The shape of the box enters through S alone, since it leaves M×m as it is.

use super::model::Model;
use super::plane::Plane;
use bytemuck::{cast_slice, cast_slice_mut};
use fourier::{
    Aligned, Grid, HalfPlane, InstructionSet, Lanes, Layout, Mode, Real, Spectrum, Stored, Wave,
    dispatch,
};
use num_complex::Complex64;
use pulp::{Simd, WithSimd};

/// A gradient keeps the strains with |M_x|, |M_y| up to this, unless it is told to keep more.
const LOW_STRAIN_REACH: usize = 8;

/// The grids and spectra of the transforms, in the precision `T`.
pub struct Spectral<T> {
    /// What each transform starts from, for each component. A gradient is written over it.
    pub modes: Vec<HalfPlane<T>>,
    model: Model,
    grid: Grid<T>,
    /// The spectra of h_xx, h_yy and h_xy, and later of their products with χ.
    narrow: [Spectrum<T>; 3],
    /// The spectrum of D, and later of χ.
    wide: Spectrum<T>,
    /// h_xx, h_yy and h_xy on the grid, strip by strip, for each component. Only gradients need it.
    hessians: Vec<Aligned<T>>,
    /// What the components share on the grid: D, and later χ. A single one needs none.
    shared: Aligned<T>,
    /// Scratch for three strips.
    strips: Aligned<T>,
    /// What turns `wide` from D into χ/g. Only gradients need it.
    potential_factors: Aligned<T>,
    /// The dilations D₀ of a disordered membrane, scaled and laid out as `wide` has D.
    dilations: Option<Spectrum<T>>,
    /// What turns `wide` into the strain. It is made at its first use.
    strain_factors: Vec<f64>,
    /// The first groups of D's spectrum, as the latest gradient found them.
    low_determinants: Spectrum<T>,
    low_strain_reach: usize,
    instructions: InstructionSet,
}

/// A component of the Hessian of the height.
#[derive(Clone, Copy)]
enum Curvature {
    Xx,
    Yy,
    Xy,
}

/// The order in which the spectra and the strips hold the components.
const CURVATURES: [Curvature; 3] = [Curvature::Xx, Curvature::Yy, Curvature::Xy];

/// What one run of the transforms computes.
#[derive(Clone, Copy)]
enum Job {
    /// D, which gives the strain.
    Determinant,
    /// The gradient of the stretching energy. The Hessian stays on the grid.
    Gradient { coupling: f64 },
    /// The bilinear form of D, between the present modes and the Hessian of the latest gradient.
    /// Only the first `rows` values of M_x are computed.
    MixedDeterminant { rows: usize },
}

impl<T: Real> Spectral<T> {
    /// Takes a grid with no aliasing.
    pub fn exact(model: Model, instructions: InstructionSet) -> Self {
        let sides = model.lattice().reaches().map(|reach| 4 * reach as usize + 1);
        Self::on(Grid::rectangle(sides, instructions.lanes::<T>()), model, instructions)
    }

    /// Takes a grid that loses or aliases the outermost M, which hold next to no energy.
    pub fn for_forces(model: Model, instructions: InstructionSet) -> Self {
        let grid = Grid::rectangle(model.force_grid_sides(), instructions.lanes::<T>());
        Self::on(grid, model, instructions)
    }

    /// Takes the fastest square grid with at least `least_side` points a side.
    pub fn new(model: Model, least_side: usize, instructions: InstructionSet) -> Self {
        Self::on(Grid::new(least_side, instructions.lanes::<T>()), model, instructions)
    }

    /// Takes exactly this `side`, if the FFT allows it. Its aliasing is then the same on every
    /// machine.
    pub fn with_side(model: Model, side: usize, instructions: InstructionSet) -> Self {
        Self::on(Grid::smallest(side, instructions.lanes::<T>()), model, instructions)
    }

    fn on(grid: Grid<T>, model: Model, instructions: InstructionSet) -> Self {
        let layout = Layout::rectangle(model.lattice().reaches());
        let (l, modes) = (layout.reach_x as usize, HalfPlane::zeros_in(layout));
        let wide_rows = (2 * l + 1).min(grid.strip_length().div_ceil(2));
        Self {
            narrow: std::array::from_fn(|_| grid.spectrum(l + 1)),
            wide: grid.spectrum(wide_rows),
            low_determinants: grid.spectrum(wide_rows.min(LOW_STRAIN_REACH + 1)),
            low_strain_reach: LOW_STRAIN_REACH,
            hessians: vec![Aligned::zeros(0); model.components],
            shared: grid.strip_room(if model.components > 1 { grid.strips } else { 0 }),
            strips: grid.strip_room(3),
            potential_factors: Aligned::zeros(0),
            modes: vec![modes; model.components],
            dilations: None,
            strain_factors: Vec::new(),
            model,
            grid,
            instructions,
        }
    }

    /// Lets the strain count from the `dilations` of a [`Quenched`](super::Quenched). Those that the
    /// grid does not hold are left out.
    pub fn dilated(mut self, dilations: &[(Mode, Complex64)]) -> Self {
        if dilations.is_empty() {
            return self;
        }
        let mut spectrum = self.grid.spectrum(self.wide.rows);
        let held = self.model.lattice().with_reaches(self.wide_reaches().map(|reach| reach as u32));
        for &(big, value) in dilations.iter().filter(|(big, _)| held.contains(*big)) {
            self.grid.set(&mut spectrum, big, value / self.grid.normalisation());
        }
        self.dilations = Some(spectrum);
        self
    }

    /// Returns the largest |M_x| and |M_y| of the strains that the grid holds.
    fn wide_reaches(&self) -> [usize; 2] {
        let of_lattice = 2 * self.modes[0].layout.reach as usize;
        [self.wide.rows - 1, of_lattice.min((self.grid.side() - 1) / 2)]
    }

    pub fn side(&self) -> usize {
        self.grid.side()
    }

    /// Lets a gradient keep the strains with |M_x|, |M_y| up to this `reach`.
    pub fn keep_strains_up_to(&mut self, reach: usize) {
        self.low_strain_reach = self.low_strain_reach.max(reach);
        self.low_determinants = self.grid.spectrum(self.wide.rows.min(self.low_strain_reach + 1));
    }

    /// Copies a field's amplitudes into `modes`.
    pub(super) fn load(&mut self, amplitudes: &[Plane]) {
        for (modes, amplitudes) in self.modes.iter_mut().zip(amplitudes) {
            let Layout { reach_x, reach, .. } = modes.layout;
            for x in 0..=reach_x {
                for m in (-reach..=reach).map(|y| Mode::new(x, y)) {
                    modes.set(m, amplitudes.get(m));
                }
            }
        }
    }

    /// Turns `modes` from φ(m) into the stretching part of ∂H/∂φ(m)*.
    pub fn stretching_gradient(&mut self, coupling: f64) {
        if self.potential_factors.is_empty() {
            self.hessians.fill_with(|| self.grid.strip_room(3 * self.grid.strips));
            let scale = self.grid.normalisation();
            self.potential_factors =
                self.grid.tabulate(self.wide_reaches(), |big| scale / self.model.compliance(big));
        }
        self.run(Job::Gradient { coupling });
    }

    /// Returns Φ(M) at the latest gradient, for M_x ≥ 0 within the reach that it keeps.
    pub(super) fn low_strain(&self, big: Mode) -> Complex64 {
        let determinant = self.grid.row(&self.low_determinants, big.x as usize)(big.y);
        determinant * (2.0 * self.grid.normalisation() / self.model.lattice().norm_squared(big))
    }

    /// Returns Σ_α Σ_m (M×m)² ψ(m) φ(M−m) for each of `waves`, which need x ≥ 0. Here ψ is what
    /// `modes` holds now, and φ what it held for the latest gradient.
    pub(super) fn mixed_sums(&mut self, waves: &[Mode]) -> impl Iterator<Item = Complex64> {
        let rows = waves.iter().map(|wave| wave.x as usize + 1).max().unwrap_or(1);
        self.run(Job::MixedDeterminant { rows });
        let (scale, grid, wide) = (self.grid.normalisation(), &self.grid, &self.wide);
        waves.iter().map(move |wave| scale * grid.row(wide, wave.x as usize)(wave.y))
    }

    fn run(&mut self, job: Job) {
        for plane in &mut self.modes {
            plane.mirror_axis();
        }
        dispatch!(self.instructions, Transforms(self, job));
    }

    /// Fills `narrow` from `modes`, and transforms it along y.
    #[inline(always)]
    fn synthesize_curvatures<S: Simd>(&mut self, simd: S, component: usize) {
        for (curvature, spectrum) in CURVATURES.into_iter().zip(&mut self.narrow) {
            self.grid.synthesize_modes(
                simd,
                &self.modes[component],
                spectrum,
                #[inline(always)]
                |value, x, y| {
                    let (a, b) = match curvature {
                        Curvature::Xx => (x, x),
                        Curvature::Yy => (y, y),
                        Curvature::Xy => (x, y),
                    };
                    value.scaled(a * b)
                },
            );
        }
    }

    /// Adds a component to the unnormalised D, or to its mixed form with the stored Hessian. The
    /// last one fills `wide`.
    #[inline(always)]
    fn analyze_determinant<S: Simd>(&mut self, simd: S, job: Job, component: usize) {
        let n = self.grid.strip_length();
        let scratch: &mut [Stored<T, S>] = &mut cast_slice_mut(&mut self.strips)[..3 * n];
        let hessian: &mut [Stored<T, S>] = cast_slice_mut(&mut self.hessians[component]);
        let shared: &mut [T::Vector<S>] = cast_slice_mut(&mut self.shared);
        for index in 0..self.grid.strips {
            // A gradient keeps the Hessian, since its products with χ come later.
            let keeps = matches!(job, Job::Gradient { .. });
            let curvatures =
                if keeps { &mut hessian[3 * n * index..][..3 * n] } else { &mut *scratch };
            for (spectrum, strip) in self.narrow.iter().zip(curvatures.chunks_exact_mut(n)) {
                self.grid.synthesize_strip(simd, spectrum, index, strip);
            }
            // The first third of the scratch receives the determinant at each point.
            let [first, second, third] = thirds::<T, S>(scratch);
            if let Job::Determinant = job {
                for ((xx, &mut yy), &mut xy) in first.iter_mut().zip(second).zip(third) {
                    let (xx_lanes, yy, xy) =
                        (Lanes::<T, S>(simd, *xx), Lanes(simd, yy), Lanes(simd, xy));
                    *xx = (xx_lanes * yy).sub_product(xy, xy).1;
                }
            } else {
                let [xx, yy, xy] = thirds::<T, S>(&mut hessian[3 * n * index..][..3 * n]);
                for i in 0..2 * n {
                    let (xx, yy, xy) =
                        (Lanes::<T, S>(simd, xx[i]), Lanes(simd, yy[i]), Lanes(simd, xy[i]));
                    first[i] = if keeps {
                        (xx * yy).sub_product(xy, xy).1
                    } else {
                        let straight =
                            (yy * Lanes(simd, first[i])).add_product(xx, Lanes(simd, second[i]));
                        straight.sub_product(xy + xy, Lanes(simd, third[i])).1
                    };
                }
            }
            // The components add up in `shared`, and only their sum is analysed.
            if component > 0 {
                for (term, &sum) in first.iter_mut().zip(&shared[2 * n * index..]) {
                    *term = (Lanes::<T, S>(simd, *term) + Lanes(simd, sum)).1;
                }
            }
            if component + 1 < self.modes.len() {
                shared[2 * n * index..][..2 * n].copy_from_slice(first);
            } else {
                self.grid.analyze_strip(simd, &mut scratch[..n], index, &mut self.wide);
            }
        }
    }

    /// Turns `wide` from D into χ/g.
    #[inline(always)]
    fn synthesize_potential<S: Simd>(&mut self, simd: S) {
        let n = self.grid.side();
        let (mut kept, reach) =
            (self.low_determinants.groups::<S>(), self.low_strain_reach.min(n - 1));
        let mut dilations = self.dilations.as_mut().map(|spectrum| spectrum.groups::<S>());
        self.grid.filter(
            simd,
            &mut self.wide,
            &self.potential_factors,
            #[inline(always)]
            |line| {
                if let Some(dilations) = dilations.as_mut().and_then(Iterator::next) {
                    subtract::<T, S>(simd, line, dilations);
                }
                if let Some(kept) = kept.next() {
                    kept[..=reach].copy_from_slice(&line[..=reach]);
                    kept[n - reach..n].copy_from_slice(&line[n - reach..n]);
                }
            },
        );
    }

    /// Fills `narrow` with the products χ h_ab/g, analysed along x. The last component comes first.
    #[inline(always)]
    fn analyze_products<S: Simd>(&mut self, simd: S, component: usize) {
        let n = self.grid.strip_length();
        let (scratch, product) = cast_slice_mut(&mut self.strips)[..2 * n].split_at_mut(n);
        let shared: &mut [Stored<T, S>] = cast_slice_mut(&mut self.shared);
        let hessian = cast_slice::<T, T::Vector<S>>(&self.hessians[component]).chunks_exact(6 * n);
        // The last strips are the likeliest to be in the cache still.
        for (index, strips) in hessian.take(self.grid.strips).enumerate().rev() {
            let potential = shared.get_mut(n * index..n * (index + 1)).unwrap_or(scratch);
            if component + 1 == self.modes.len() {
                self.grid.synthesize_strip(simd, &self.wide, index, potential);
            }
            for (spectrum, strip) in self.narrow.iter_mut().zip(strips.chunks_exact(2 * n)) {
                let factors = strip.iter().zip(potential.as_flattened());
                for (out, (&curvature, &chi)) in product.as_flattened_mut().iter_mut().zip(factors)
                {
                    *out = T::mul(simd, [curvature, chi]);
                }
                self.grid.analyze_strip(simd, product, index, spectrum);
            }
        }
    }

    /// Analyses the products along y, and combines them into the gradient in `modes`.
    #[inline(always)]
    fn write_gradient<S: Simd>(&mut self, simd: S, coupling: f64, component: usize) {
        let scale = coupling * self.grid.normalisation();
        let HalfPlane { layout, re, im } = &mut self.modes[component];
        let (re, im) = (cast_slice_mut(re), cast_slice_mut(im));
        let (l, stride) = (layout.reach, layout.stride / Lanes::<T, S>::COUNT);
        let ([xx, yy, xy], scale) = (&mut self.narrow, Lanes::<T, S>::constant(simd, scale));
        let groups = xx.groups::<S>().zip(yy.groups::<S>()).zip(xy.groups::<S>());
        for (group, ((xx, yy), xy)) in groups.enumerate() {
            self.grid.line.analyze(simd, xx);
            self.grid.line.analyze(simd, yy);
            self.grid.line.analyze(simd, xy);
            let x = Lanes::wave_numbers(simd, group);
            let (squared, doubled) = (x * x, x * Lanes::constant(simd, -2.0));
            for (row, y) in (-l..=l).enumerate() {
                let (column, y) = (self.grid.column(y), Lanes::constant(simd, y.into()));
                let sum = (Wave::load(simd, yy[column]).scaled(squared))
                    .add_scaled(y * y, Wave::load(simd, xx[column]))
                    .add_scaled(doubled * y, Wave::load(simd, xy[column]));
                [re[row * stride + group], im[row * stride + group]] = sum.scaled(scale).stored();
            }
        }
    }
}

/// Subtracts one group of a spectrum from another.
#[inline(always)]
fn subtract<T: Real, S: Simd>(simd: S, group: &mut [Stored<T, S>], other: &[Stored<T, S>]) {
    for (value, &term) in group.as_flattened_mut().iter_mut().zip(other.as_flattened()) {
        *value = (Lanes::<T, S>(simd, *value) - Lanes(simd, term)).1;
    }
}

/// Splits three strips, and returns each as plain vectors of real numbers.
#[inline(always)]
fn thirds<T: Real, S: Simd>(strips: &mut [Stored<T, S>]) -> [&mut [T::Vector<S>]; 3] {
    let length = 2 * strips.len() / 3;
    let (first, rest) = strips.as_flattened_mut().split_at_mut(length);
    let (second, third) = rest.split_at_mut(length);
    [first, second, third]
}

/// All steps of one job, which are compiled together for each instruction set.
struct Transforms<'a, T>(&'a mut Spectral<T>, Job);

impl<T: Real> WithSimd for Transforms<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(spectral, job) = self;
        let all_rows = spectral.wide.rows;
        if let Job::MixedDeterminant { rows } = job {
            spectral.wide.rows = rows;
        }
        for component in 0..spectral.modes.len() {
            spectral.synthesize_curvatures(simd, component);
            spectral.analyze_determinant(simd, job, component);
        }
        if let Job::Gradient { coupling } = job {
            spectral.synthesize_potential(simd);
            for component in (0..spectral.modes.len()).rev() {
                spectral.analyze_products(simd, component);
                spectral.write_gradient(simd, coupling, component);
            }
        } else {
            for line in spectral.wide.groups::<S>() {
                spectral.grid.line.analyze(simd, line);
            }
            if let (Job::Determinant, Some(dilations)) = (job, &mut spectral.dilations) {
                for (line, dilations) in spectral.wide.groups::<S>().zip(dilations.groups::<S>()) {
                    subtract::<T, S>(simd, line, dilations);
                }
            }
        }
        spectral.wide.rows = all_rows;
    }
}

impl Spectral<f64> {
    /// Overwrites `strain` with that of `modes`.
    pub(super) fn write_strain(&mut self, strain: &mut Plane) {
        let [reach_x, reach_y] = self.model.lattice().reaches().map(|reach| 2 * reach as i32);
        assert_eq!(self.wide.rows as i32, reach_x + 1, "the strain needs a grid with no aliasing");
        self.run(Job::Determinant);
        if self.strain_factors.is_empty() {
            let scale = 2.0 * self.grid.normalisation();
            for x in 0..=reach_x {
                let factor = |y| scale / self.model.compliance(Mode::new(x, y)).sqrt();
                self.strain_factors.extend((-reach_y..=reach_y).map(factor));
            }
        }
        for (x, factors) in (0..).zip(self.strain_factors.chunks(2 * reach_y as usize + 1)) {
            let (row, start) = (self.grid.row(&self.wide, x as usize), strain.index(x, -reach_y));
            let targets = strain.re[start..].iter_mut().zip(&mut strain.im[start..]);
            for (((re, im), factor), y) in targets.zip(factors).zip(-reach_y..reach_y + 1) {
                let value = row(y) * factor;
                (*re, *im) = (value.re, value.im);
            }
        }
        strain.set(Mode::new(0, 0), Complex64::ZERO);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::energy::{Field, plain};

    /// ∂H/∂φ* of one component and mode, from the plain energy.
    struct PlainGradient {
        component: usize,
        mode: Mode,
        value: Complex64,
    }

    fn plain_gradients(field: &mut Field) -> Vec<PlainGradient> {
        let mut all = Vec::new();
        for component in 0..field.model.components {
            for mode in field.model.modes() {
                all.push(PlainGradient {
                    component,
                    mode,
                    value: plain::gradient(field, component, mode),
                });
            }
        }
        all
    }

    /// Returns the largest error of the FFT's gradient, as a share of the largest gradient.
    fn gradient_error<T: Real>(
        field: &Field,
        exact: &[PlainGradient],
        instructions: InstructionSet,
    ) -> f64 {
        let mut spectral = Spectral::<T>::exact(field.model, instructions);
        spectral.load(&field.amplitudes);
        spectral.stretching_gradient(field.model.coupling);
        let (mut error, mut size) = (0f64, 0f64);
        for &PlainGradient { component, mode, value } in exact {
            let bending = field.model.bare_stiffness(mode) * field.amplitude(component, mode);
            let found = spectral.modes[component].get(mode) + bending;
            error = error.max((found - value).norm());
            size = size.max(value.norm());
        }
        error / size
    }

    #[test]
    fn forces_match_differences_of_the_plain_energy() {
        let taut = [(1, 16), (3, 2), (2, 3)].map(|(l, d)| plain::taut_model(l, d));
        for model in [1, 2, 3, 6].map(plain::square_model).into_iter().chain(taut) {
            let mut field = plain::rough_field(model, InstructionSet::widest());
            let exact = plain_gradients(&mut field);
            for instructions in InstructionSet::available_and_emulated() {
                assert!(gradient_error::<f64>(&field, &exact, instructions) < 1e-12);
                assert!(gradient_error::<f32>(&field, &exact, instructions) < 1e-5);
            }
        }
    }

    /// The single-mode kernel is itself tested against the plain energy, and is fast enough here.
    #[test]
    fn grids_of_every_radix_and_several_groups_match_the_single_mode_kernel() {
        for instructions in InstructionSet::available_and_emulated() {
            let square = [7, 11, 15, 16, 17, 23, 33, 35, 47, 63].map(plain::square_model);
            let taut = [(9, 16), (17, 3), (33, 2)].map(|(l, d)| plain::taut_model(l, d));
            for model in square.into_iter().chain(taut) {
                let field = plain::rough_field(model, instructions);
                let mut spectral = Spectral::<f32>::exact(model, instructions);
                spectral.load(&field.amplitudes);
                spectral.stretching_gradient(model.coupling);
                for (index, m) in model.modes().step_by(model.cutoff as usize).enumerate() {
                    let a = index % model.components;
                    let (energy, bare) = (field.mode_energy(a, m), model.bare_stiffness(m));
                    let error =
                        spectral.modes[a].get(m) + bare * field.amplitude(a, m) - energy.gradient;
                    assert!(
                        error.norm() < 1e-2 * energy.stiffness.sqrt(),
                        "{model:?} {m:?} {error}"
                    );
                }
            }
        }
    }
}
