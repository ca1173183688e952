//! The arrays of modes on the device, and the kernels that visit them.
//!
//! The host keeps *lists*, with one entry for each mode. The device keeps *arrays*, with a row for
//! each m_y from −l to l, and m_x from 0 on within a row. A place that holds no mode is zero.

use super::programs::{self, MODE_THREADS};
use crate::queue::AsArgument;
use crate::{Buffer, GpuResult, Kernel, Queue};
use bytemuck::Pod;
use fourier::{Layout, Mode};
use std::rc::Rc;

/// A thread visits this many places of an array, so that the sum over its group costs little.
const PLACES_PER_THREAD: usize = 8;

/// How many membranes there are, and which modes they have.
#[derive(Clone)]
pub struct Shape {
    pub layout: Layout,
    /// The modes, one of each pair ±m, in the order of the host's lists.
    pub modes: Rc<[Mode]>,
    /// The number of components of the height.
    pub components: usize,
    /// The number of chains in each replica. Each chain has tables of its own.
    pub chains: usize,
    pub replicas: usize,
}

impl Shape {
    /// The largest |m_x| or |m_y| of a mode.
    pub fn reach(&self) -> usize {
        self.layout.reach as usize
    }

    pub fn walkers(&self) -> usize {
        self.replicas * self.chains
    }

    pub fn fields(&self) -> usize {
        self.walkers() * self.components
    }

    /// The length of one array, including the places that hold no mode.
    pub fn array_length(&self) -> usize {
        (2 * self.reach() + 1) * self.layout.stride
    }

    /// Makes a buffer with an array of zeros for each field.
    pub fn field_arrays<T: Pod>(&self, queue: &Queue) -> GpuResult<Buffer<T>> {
        queue.zeros(self.fields() * self.array_length())
    }

    /// Turns lists in the order of the modes into arrays, with zeros where there is no mode.
    pub fn to_arrays<T: Pod>(&self, lists: &[T]) -> Vec<T> {
        let list_count = lists.len() / self.modes.len();
        let mut arrays = vec![T::zeroed(); list_count * self.array_length()];
        for (number, list) in lists.chunks(self.modes.len()).enumerate() {
            let array = &mut arrays[number * self.array_length()..];
            for (&m, &value) in self.modes.iter().zip(list) {
                array[self.layout.index(m)] = value;
            }
        }
        arrays
    }

    /// Turns arrays into lists in the order of the modes.
    pub fn to_lists<T: Pod>(&self, arrays: &[T]) -> Vec<T> {
        let mut lists = Vec::with_capacity(arrays.len() / self.array_length() * self.modes.len());
        for array in arrays.chunks(self.array_length()) {
            lists.extend(self.modes.iter().map(|&m| array[self.layout.index(m)]));
        }
        lists
    }

    /// The number of groups that share one array.
    pub(super) fn groups_per_array(&self) -> usize {
        groups_for(self.array_length())
    }

    /// Completes N sums over the modes of each walker, of which each group has written its `parts`.
    /// Groups cannot wait for each other, and adding their parts here keeps the order fixed.
    pub(super) fn sum_parts<const N: usize>(
        &self,
        parts: &Buffer<[f64; N]>,
    ) -> GpuResult<Vec<[f64; N]>>
    where
        [f64; N]: Pod,
    {
        let mut sums = Vec::new();
        for of_walker in parts.read()?.chunks(self.groups_per_array()) {
            sums.push(std::array::from_fn(|k| of_walker.iter().map(|part| part[k]).sum()));
        }
        Ok(sums)
    }
}

/// The number of groups that share so many `places`.
pub(super) fn groups_for(places: usize) -> usize {
    places.div_ceil(MODE_THREADS * PLACES_PER_THREAD)
}

/// Uploads one flag for each replica, as the integers that a kernel reads.
pub(super) fn write_flags(buffer: &Buffer<i32>, flags: &[bool]) -> GpuResult<()> {
    buffer.write(&Vec::from_iter(flags.iter().copied().map(i32::from)))
}

/// A kernel that transforms nothing. Its first parameters are the shape.
pub(super) struct ModeKernel {
    kernel: Kernel,
    shape: Shape,
}

impl ModeKernel {
    pub fn new(queue: &Queue, shape: &Shape, name: &str) -> GpuResult<Self> {
        let kernel = queue.kernel(&programs::for_modes(), name, MODE_THREADS)?;
        Ok(Self { kernel, shape: shape.clone() })
    }

    /// Launches the kernel with the shape, and then with the other `values`.
    pub fn launch(&self, groups: [usize; 2], values: &[&dyn AsArgument]) -> GpuResult<()> {
        let Shape { layout, components, chains, .. } = &self.shape;
        let shape: [&dyn AsArgument; 4] = [&self.shape.reach(), &layout.stride, components, chains];
        self.kernel.launch(groups, &[&shape, values].concat())
    }

    /// Launches the kernel with groups for every mode of every walker.
    pub fn visit_walkers(&self, values: &[&dyn AsArgument]) -> GpuResult<()> {
        self.launch([self.shape.groups_per_array(), self.shape.walkers()], values)
    }
}
