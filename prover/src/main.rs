//! The program `distbisim`.

#[global_allocator]
static ALLOCATOR: distbisim::cli::Allocator = distbisim::cli::Allocator;

fn main() -> std::process::ExitCode {
    distbisim::cli::main().into()
}
