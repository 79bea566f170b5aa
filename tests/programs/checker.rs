//! `distbisim-check`, under a name that does not clash with it in the target folder.

#[global_allocator]
static ALLOCATOR: distbisim_check::cli::Allocator = distbisim_check::cli::Allocator;

fn main() -> std::process::ExitCode {
    distbisim_check::cli::main().into()
}
