//! The program `distbisim`.

fn main() -> std::process::ExitCode {
    distbisim::cli::main().into()
}
