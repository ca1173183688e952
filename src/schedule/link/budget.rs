//! A bound on the memory that messages in transit take.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The bound, for each direction. While there is any room, one more message may begin, however long
/// it is.
pub const TRANSIT_BYTES: usize = 64 << 20;

/// The bytes that are reserved now.
#[derive(Clone, Default)]
pub struct Budget(Arc<AtomicUsize>);

/// A share of a budget, which is given back when this is dropped.
pub struct Reservation {
    budget: Budget,
    bytes: usize,
}

impl Budget {
    pub fn has_room(&self) -> bool {
        self.0.load(Ordering::Relaxed) < TRANSIT_BYTES
    }

    pub fn reserve(&self, bytes: usize) -> Reservation {
        self.0.fetch_add(bytes, Ordering::Relaxed);
        Reservation { budget: self.clone(), bytes }
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.budget.0.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}
