//! The real binary, alone and under a real `mpirun`, as its users meet it.

mod analysis;
mod bad_input;
mod exponents;
mod faults;
mod formats;
mod ranks;
mod reference;
mod restarts;
mod support;
