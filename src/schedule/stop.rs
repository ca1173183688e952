//! The signals that ask for a clean stop.

use crate::error::{Error, Result};
use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

#[derive(Clone)]
pub struct Signals(Arc<AtomicUsize>);

impl Signals {
    /// From now on these signals set a flag, and no longer kill the process.
    pub fn catch() -> Result<Self> {
        let latest = Arc::new(AtomicUsize::new(0));
        let cannot_catch = |cause| Error::Failure(format!("cannot catch signals: {cause}"));
        for signal in [SIGUSR1, SIGTERM, SIGINT] {
            signal_hook::flag::register_usize(signal, latest.clone(), signal as usize)
                .map_err(cannot_catch)?;
        }
        // A limit on file sizes should fail a write, as a full disk does.
        signal_hook::flag::register(SIGXFSZ, Arc::default()).map_err(cannot_catch)?;
        Ok(Self(latest))
    }

    /// The name of the latest signal, if one has come.
    pub fn received(&self) -> Option<&'static str> {
        signal_hook::low_level::signal_name(self.0.load(Ordering::Relaxed) as i32)
    }
}
