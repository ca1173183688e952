//! The arrays of modes on the device, and the kernels that visit them.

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
    /// One of each pair ±m. The host's lists of amplitudes have this order.
    pub modes: Rc<[Mode]>,
    pub components: usize,
    /// In each replica. Each chain has tables of its own.
    pub chains: usize,
    pub replicas: usize,
}

impl Shape {
    pub fn reach(&self) -> usize {
        self.layout.reach as usize
    }

    pub fn walkers(&self) -> usize {
        self.replicas * self.chains
    }

    pub fn fields(&self) -> usize {
        self.walkers() * self.components
    }

    /// Of one array, with the places that hold no mode.
    pub fn array_length(&self) -> usize {
        (2 * self.reach() + 1) * self.layout.stride
    }

    /// An array for each field.
    pub fn field_arrays<T: Pod>(&self, queue: &Queue) -> GpuResult<Buffer<T>> {
        queue.zeros(self.fields() * self.array_length())
    }

    /// Turns lists in the order of the modes into arrays, with zeros where there is no mode.
    pub fn to_arrays<T: Pod>(&self, lists: &[T]) -> Vec<T> {
        let mut arrays = vec![T::zeroed(); lists.len() / self.modes.len() * self.array_length()];
        for (array, list) in
            arrays.chunks_mut(self.array_length()).zip(lists.chunks(self.modes.len()))
        {
            for (&m, &value) in self.modes.iter().zip(list) {
                array[self.layout.index(m)] = value;
            }
        }
        arrays
    }

    pub fn to_lists<T: Pod>(&self, arrays: &[T]) -> Vec<T> {
        let list =
            |array: &[T]| Vec::from_iter(self.modes.iter().map(|&m| array[self.layout.index(m)]));
        arrays.chunks(self.array_length()).flat_map(list).collect()
    }

    /// The groups that share one array.
    pub(super) fn groups_per_array(&self) -> usize {
        groups_for(self.array_length())
    }

    /// Adds up what each of a walker's groups has written.
    pub(super) fn sum_parts<const N: usize>(
        &self,
        parts: &Buffer<[f64; N]>,
    ) -> GpuResult<Vec<[f64; N]>>
    where
        [f64; N]: Pod,
    {
        let total =
            |parts: &[[f64; N]]| std::array::from_fn(|k| parts.iter().map(|part| part[k]).sum());
        Ok(parts.read()?.chunks(self.groups_per_array()).map(total).collect())
    }
}

/// The groups that share so many `places`.
pub(super) fn groups_for(places: usize) -> usize {
    places.div_ceil(MODE_THREADS * PLACES_PER_THREAD)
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

    pub fn launch(&self, groups: [usize; 2], values: &[&dyn AsArgument]) -> GpuResult<()> {
        let Shape { layout, components, chains, .. } = &self.shape;
        let shape: [&dyn AsArgument; 4] = [&self.shape.reach(), &layout.stride, components, chains];
        self.kernel.launch(groups, &[&shape, values].concat())
    }

    /// With groups for every mode of every walker.
    pub fn visit_walkers(&self, values: &[&dyn AsArgument]) -> GpuResult<()> {
        self.launch([self.shape.groups_per_array(), self.shape.walkers()], values)
    }
}
