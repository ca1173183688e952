//! A bound on the memory that messages in transit take.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// In each direction. One more message may begin while there is any room, however long it is.
pub const TRANSIT_BYTES: usize = 64 << 20;

/// The bytes that are reserved now.
#[derive(Clone, Default)]
pub struct Budget(Arc<AtomicUsize>);

/// Gives its bytes back when it is dropped.
pub struct Reservation(Budget, usize);

impl Budget {
    pub fn has_room(&self) -> bool {
        self.0.load(Ordering::Relaxed) < TRANSIT_BYTES
    }

    pub fn reserve(&self, bytes: usize) -> Reservation {
        self.0.fetch_add(bytes, Ordering::Relaxed);
        Reservation(self.clone(), bytes)
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.0.0.fetch_sub(self.1, Ordering::Relaxed);
    }
}
