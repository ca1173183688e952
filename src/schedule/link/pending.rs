//! Bytes on their way to or from another rank, which may never arrive.

use mpi::request::{Request, StaticScope};
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

/// A transfer that owns its buffer. The `mpi` crate's own transfers borrow theirs, and so cannot
/// outlast the function that began them. Dropping an unfinished one leaks it, as MPI still has it.
pub struct PendingMessage {
    request: ManuallyDrop<Request<'static, [u8], StaticScope>>,
    bytes: NonNull<[u8]>,
}

#[allow(unsafe_code)]
impl PendingMessage {
    /// `begin` must give the buffer to its request, and keep no other hold on it.
    pub fn new(
        bytes: Vec<u8>,
        begin: impl FnOnce(&'static mut [u8]) -> Request<'static, [u8], StaticScope>,
    ) -> Self {
        let mut bytes = NonNull::from(Box::leak(bytes.into_boxed_slice()));
        // SAFETY: this is the only reference, and only `finish` frees it, after the request's end.
        Self { request: ManuallyDrop::new(begin(unsafe { bytes.as_mut() })), bytes }
    }

    /// The bytes if the transfer is over, or else the message again.
    pub fn finish(self) -> Result<Box<[u8]>, Self> {
        match ManuallyDrop::into_inner(self.request).test() {
            // SAFETY: the pointer came from a box, and the request that borrowed it is gone.
            Ok(_) => Ok(unsafe { Box::from_raw(self.bytes.as_ptr()) }),
            Err(request) => Err(Self { request: ManuallyDrop::new(request), bytes: self.bytes }),
        }
    }
}
