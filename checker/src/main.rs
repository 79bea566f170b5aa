//! The program `distbisim-check`.
#![forbid(unsafe_code)]

#[global_allocator]
static ALLOCATOR: distbisim_check::cli::Allocator = distbisim_check::cli::Allocator;

fn main() -> std::process::ExitCode {
    distbisim_check::cli::main().into()
}
