//! `distbisim`, under a name that does not clash with it in the target folder.

fn main() -> std::process::ExitCode {
    distbisim::cli::main().into()
}
