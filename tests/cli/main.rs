//! The real binary, alone and under a real `mpirun`, as its users meet it.

#![allow(unsafe_code, reason = "the tests reset a signal and open a terminal for their jobs")]

mod analysis;
mod bad_input;
mod basins;
mod chaos;
mod edited_inputs;
mod exponents;
mod faults;
mod first_steps;
mod folders;
mod formats;
mod gpu;
mod gpu_faults;
mod hexatic;
mod landau;
mod latest_input;
mod launchers;
mod names;
mod outputs;
mod ranks;
mod real_sheets;
mod realisations;
mod reference;
mod restarts;
mod sheet_choice;
mod sheet_targets;
mod sheets;
mod silence;
mod stops;
mod support;
mod survey;
mod targets;
mod total_errors;
mod trust;
