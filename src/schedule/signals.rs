//! The signals that ask for a clean stop.

use crate::error::{Error, Result};
use signal_hook::consts::{
    SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ,
};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

/// What terminals, `timeout`, `ulimit -t`, SLURM, PBS, LSF and Grid Engine send before they kill.
const WARNINGS: [i32; 8] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU];

#[derive(Clone)]
pub struct Signals(Arc<AtomicUsize>);

impl Signals {
    /// From now on these signals set a flag, and no longer kill the process.
    pub fn catch() -> Result<Self> {
        let latest = Arc::new(AtomicUsize::new(0));
        let cannot_catch = |cause| Error::Failure(format!("cannot catch signals: {cause}"));
        for signal in WARNINGS.into_iter().filter(|&signal| signal != SIGHUP || !is_under_nohup()) {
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

/// Whether SIGHUP was ignored when this was first asked.
#[allow(unsafe_code)]
extern "C" fn is_under_nohup() -> bool {
    static IS_IGNORED: OnceLock<bool> = OnceLock::new();
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    *IS_IGNORED.get_or_init(|| unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(SIGHUP, std::ptr::null(), &mut present) == 0
            && present.sa_sigaction == libc::SIG_IGN
    })
}

/// UCX, which many MPI libraries load, takes SIGHUP before `main`. So the loader asks before that.
// SAFETY: the loader calls what this section lists, and that function needs nothing set up.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
#[unsafe(link_section = ".preinit_array")]
#[used]
static ASK_BEFORE_LIBRARIES_START: extern "C" fn() -> bool = is_under_nohup;
