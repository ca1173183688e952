//! The signals that ask for a clean stop.

use engine::error::{Error, Result};
use signal_hook::consts::{
    SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ,
};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

/// What terminals, `timeout`, `ulimit -t`, SLURM, PBS, LSF and Grid Engine send before they kill.
const WARNINGS: [i32; 8] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU];
const TAKE_BACK_EVERY: Duration = Duration::from_millis(20);

#[derive(Clone)]
pub struct Signals {
    latest: Arc<AtomicUsize>,
    /// Each signal that is caught, with the action that catches it.
    actions: Vec<(i32, libc::sigaction)>,
}

impl Signals {
    /// From now on these signals set a flag, and no longer kill the process.
    pub fn catch() -> Result<Self> {
        let latest = Arc::new(AtomicUsize::new(0));
        let cannot_catch = |cause| Error::Failure(format!("cannot catch signals: {cause}"));
        let mut actions = Vec::new();
        for signal in WARNINGS.into_iter().filter(|&signal| signal != SIGHUP || !is_under_nohup()) {
            signal_hook::flag::register_usize(signal, latest.clone(), signal as usize)
                .map_err(cannot_catch)?;
            actions.push((signal, exchange_action(signal, None)));
        }
        // A limit on file sizes should fail a write, as a full disk does.
        signal_hook::flag::register(SIGXFSZ, Arc::default()).map_err(cannot_catch)?;
        Ok(Self { latest, actions })
    }

    /// The compilers of most OpenCL runtimes take some of these signals for themselves, at a moment
    /// of their choice, and swallow them. From now on, a thread takes them back.
    pub fn keep_catching(&self) {
        let actions = self.actions.clone();
        std::thread::spawn(move || {
            loop {
                for (signal, action) in &actions {
                    exchange_action(*signal, Some(action));
                }
                std::thread::sleep(TAKE_BACK_EVERY);
            }
        });
    }

    /// The name of the latest signal, if one has come.
    pub fn received(&self) -> Option<&'static str> {
        signal_hook::low_level::signal_name(self.latest.load(Ordering::Relaxed) as i32)
    }
}

/// Returns the action of a signal, and replaces it if there is a `new` one.
#[allow(unsafe_code)]
fn exchange_action(signal: i32, new: Option<&libc::sigaction>) -> libc::sigaction {
    // SAFETY: zeros are a valid `sigaction`, and a `new` one is only ever one that this has returned.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, new.map_or(std::ptr::null(), std::ptr::from_ref), &mut present);
        present
    }
}

/// Whether SIGHUP was ignored when this was first asked.
extern "C" fn is_under_nohup() -> bool {
    static IS_IGNORED: OnceLock<bool> = OnceLock::new();
    *IS_IGNORED.get_or_init(|| exchange_action(SIGHUP, None).sa_sigaction == libc::SIG_IGN)
}

/// UCX, which many MPI libraries load, takes SIGHUP before `main`. So the loader asks before that.
// SAFETY: the loader calls what this section lists, and that function needs nothing set up.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
#[unsafe(link_section = ".preinit_array")]
#[used]
static ASK_BEFORE_LIBRARIES_START: extern "C" fn() -> bool = is_under_nohup;
