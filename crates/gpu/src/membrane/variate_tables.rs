//! The tables from which the device computes its control variates.
//!
//! A control variate is a quantity with the exact mean 0 whose noise follows that of a measurement.
//! The crate `membrane` derives them in `control_variates`, and fills these tables. The low modes
//! are measured by symmetry *class*, and the higher ones in rings, or *bands*.
//!
//! `kernels/control_variates.cl` declares the same structs, field for field.

use bytemuck::{Pod, Zeroable};

/// The pairs' variate takes the strains with |M_x|, |M_y| up to this.
pub const PAIR_REACH: i32 = 7;
/// A sample is G with its three control variates, and then K(M)/K with its three.
pub const SAMPLE_SIZE: usize = 8;
/// The kernels have room for so many classes of low modes.
pub(super) const MOST_CLASSES: usize = 32;

/// A mode's bare stiffness, and its mobility A. Both are 0 if a chain lacks the mode.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct ModeConstants {
    pub bare: f64,
    pub mobility: f64,
}

/// One of the low modes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Wave {
    pub x: i32,
    pub y: i32,
    /// What a fixed box adds to the mode's stiffness, for each unit of its own |φ|².
    pub curvature_per_square: f64,
}

/// The low modes that the symmetries of the square turn into each other.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Class {
    /// Its members are so many `waves`, from this one on.
    pub first_wave: i32,
    pub waves: i32,
    /// Its place in [`fourier::Lattice::classes`].
    pub index: i32,
    /// This fills the gap before the doubles.
    pub unused: i32,
    /// The bare stiffness of each member.
    pub bare: f64,
    /// A guess at the sum of |φ|² over its members, for one component.
    pub guessed_squares: f64,
    /// Its own entry in its table of stiffness factors.
    pub own_factor: f64,
}

/// One of the modes of a band, with its weights in the band's means of G and of K(M).
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct BandMode {
    /// Its place in an array of modes.
    pub mode: i32,
    pub green_weight: f32,
    pub mobility: f32,
    pub screening_weight: f32,
}

/// A ring of modes above the low ones.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Band {
    /// Its members are so many `modes` of the `band_modes`, from this one on.
    pub first_mode: i32,
    pub modes: i32,
    /// The sum over its modes of the green weight times the mobility A.
    pub amplitude_constant: f64,
    /// The sum of the green weight times A² times the bare stiffness.
    pub force_constant: f64,
    /// The sum of the screening weights.
    pub screening_constant: f64,
}

/// The tables of all chains. Each but the `waves` has the entries of one chain after those of the other.
#[derive(Default)]
pub struct VariateTables {
    /// The coupling g of each chain.
    pub couplings: Vec<f64>,
    /// The constants of each mode, in the order of the shape's modes.
    pub constants: Vec<ModeConstants>,
    pub waves: Vec<Wave>,
    pub classes: Vec<Class>,
    /// The factors that turn a mixed determinant into the push on the pairs. They go by M_x and then
    /// by M_y, within `PAIR_REACH`.
    pub pair_weights: Vec<f32>,
    /// The part that each other class's |φ|² has in the polarisation Π of a class. They go by class,
    /// and then by the other one.
    pub spread_factors: Vec<f64>,
    pub bands: Vec<Band>,
    pub band_modes: Vec<BandMode>,
    /// Tables that each have a factor for every symmetry class of the lattice. First come three for
    /// each class of low modes, for its stiffness, its strain and its pairs. Then come two for each
    /// band, for its stiffness and its strain.
    pub factors: Vec<f32>,
}
