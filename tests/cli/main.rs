//! The real binary, alone and under a real `mpirun`, as its users meet it.

mod analysis;
mod bad_input;
mod faults;
mod formats;
mod ranks;
mod restarts;
mod support;
