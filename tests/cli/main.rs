//! The real binary, alone and under a real `mpirun`, as its users meet it.

mod analysis;
mod bad_input;
mod chaos;
mod exponents;
mod faults;
mod first_steps;
mod folders;
mod formats;
mod gpu;
mod gpu_faults;
mod hexatic;
mod landau;
mod launchers;
mod names;
mod outputs;
mod ranks;
mod real_sheets;
mod reference;
mod restarts;
mod sheets;
mod silence;
mod stops;
mod support;
mod targets;
mod total_errors;
mod trust;
