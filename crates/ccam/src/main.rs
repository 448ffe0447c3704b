//! The `ccam` program.

use std::process::ExitCode;

/// What the main thread has on Linux and macOS. On Windows it has an eighth of that.
const STACK_BYTES: usize = 8 << 20;

/// Has glibc keep freed memory for the next use. By default it gives every block of a fit's size
/// back to the system, and faulting those in again takes a fifteenth of a short run.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn keep_freed_memory() {
    for (setting, bytes) in [
        (libc::M_MMAP_THRESHOLD, 8 << 20),
        (libc::M_TRIM_THRESHOLD, 16 << 20),
        (libc::M_TOP_PAD, 8 << 20),
    ] {
        // SAFETY: it takes any two numbers, and no other thread has started.
        unsafe { libc::mallopt(setting, bytes) };
    }
}

fn main() -> ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    keep_freed_memory();
    let roomy = std::thread::Builder::new().stack_size(STACK_BYTES);
    match cfg!(windows).then(|| roomy.spawn(ccam::cli::main)) {
        Some(Ok(thread)) => thread.join().unwrap_or(ExitCode::from(101)),
        _ => ccam::cli::main(),
    }
}
