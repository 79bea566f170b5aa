//! `distbisim`, under a name that does not clash with it in the target folder.

#[global_allocator]
static ALLOCATOR: distbisim::cli::Allocator = distbisim::cli::Allocator;

fn main() -> std::process::ExitCode {
    distbisim::cli::main().into()
}
