//! G and K(M) of the low modes, with quantities whose mean is 0 and which share their noise.
//!
//! With the force F(m) = ∂H/∂φ(m)*, partial integration gives ⟨f F(m)⟩ = ⟨∂f/∂φ(m)*⟩ for any f.
//! Let k(m) be the stiffness of a mode while all others are held, w = w(M,m), and
//! S(M) = Σ_m 2w A(m) F(m) φ(M−m) the push on a strain. So these control variates have the mean 0:
//!
//! ```text
//! amplitude:  Re φ(m)* F(m) − 1
//! force:      |F(m)|² − k(m)
//! strain:     Re Φ(M)* S(M) − Π(M),   Π(M) = Σ_m 4w² A(m) |φ(M−m)|²
//! pair:       Re φ(m)* φ(M−m)* S(M) − 2w [A(m) |φ(M−m)|² + A(M−m) |φ(m)|²]
//! ```
//!
//! Any mobility A(m) that does not depend on φ(m) is exact, and 1/k(m) is the best. With the first
//! two, |φ|² becomes |φ − A F|² + 2A − A²k, which is close to its mean given all other modes. The
//! pairs, summed over M with the weights 2w/Π(M), take out the noise that the strains put into F.
//!
//! With several components, S and Π are sums over them, and the others are means.
//!
//! `tables` has all that does not depend on the configuration. `of_field` finds the forces and the
//! pushes for the exact chain, and `after_force` for a coupled one. Both hand them to `parts`,
//! which forms the samples. `for_gpu` passes the same tables to the kernels of a GPU.

mod after_force;
mod bands;
mod convolution;
mod for_gpu;
mod of_field;
mod pairs;
mod parts;
mod sample;
mod tables;
#[cfg(test)]
mod tests;

pub use after_force::ForceControlVariates;
pub use for_gpu::add_tables_for_gpu;
pub use of_field::ControlVariates;
pub use sample::{CONTROLS, Controlled, Sample};
