//! The `ccam` program.

use std::process::ExitCode;

/// What the main thread has on Linux and macOS. On Windows it has an eighth of that.
const STACK_BYTES: usize = 8 << 20;

fn main() -> ExitCode {
    let roomy = std::thread::Builder::new().stack_size(STACK_BYTES);
    match cfg!(windows).then(|| roomy.spawn(ccam::cli::main)) {
        Some(Ok(thread)) => thread.join().unwrap_or(ExitCode::from(101)),
        _ => ccam::cli::main(),
    }
}
