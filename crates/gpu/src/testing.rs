//! The device that the tests of the kernels run on, and the compiler for their CUDA side.

use crate::{Choice, Device, Queue, discover};
use std::ffi::CString;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::LazyLock;

/// Opens a queue on the GPU that `FMCRG_GPU` names. Without that, OpenCL's CPU device stands in.
pub fn gpu_queue() -> Queue {
    static DEVICE: LazyLock<Device> = LazyLock::new(|| {
        let choice = match std::env::var("FMCRG_GPU") {
            Ok(name) => Choice::named(&name).expect("FMCRG_GPU names a runtime"),
            Err(_) => Choice::OpenClOnCpu,
        };
        let mut found = discover(choice, true);
        assert!(
            !found.devices.is_empty(),
            "no device; `make test` installs one. {:?}",
            found.troubles
        );
        found.devices.remove(0)
    });
    Queue::new(&DEVICE).unwrap()
}

/// Loads the NVRTC that `make test` has put into `.venv`, after which it is found by its name.
#[allow(unsafe_code)]
pub fn load_nvrtc() {
    let entries = |folder: &Path| {
        std::fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path())
    };
    for python in entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../.venv/lib")) {
        for library in entries(&python.join("site-packages/nvidia/cu13/lib")) {
            let path = CString::new(library.as_os_str().as_bytes()).unwrap();
            // SAFETY: the path ends in a zero, and NVRTC's start-up code needs nothing of ours.
            unsafe { libc::dlopen(path.as_ptr(), libc::RTLD_NOW) };
        }
    }
}
