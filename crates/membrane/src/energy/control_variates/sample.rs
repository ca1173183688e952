//! What one configuration says of one class of waves, or of one band.

/// Each observable has this many control variates.
pub const CONTROLS: usize = 3;

/// An observable, and some control variates to regress it on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Controlled {
    pub value: f64,
    pub controls: [f64; CONTROLS],
}

/// Means over a class of waves and their components, in one configuration.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sample {
    /// The value is |φ − A F|² + 2A − A²k, whose mean is that of |φ|². The controls are the parts
    /// of it that come from the amplitude's and the force's variates, and the sum of the pairs'
    /// variates.
    pub square: Controlled,
    /// The value is 1 − (g/4)|Φ|². The controls are the strain's variate, and what the first two
    /// controls of `square` would add to Π.
    pub screening: Controlled,
}
