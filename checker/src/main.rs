//! The program `distbisim-check`.
#![forbid(unsafe_code)]

fn main() -> std::process::ExitCode {
    distbisim_check::cli::main().into()
}
