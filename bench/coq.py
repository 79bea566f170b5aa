#!/usr/bin/env python3
"""Times the checker that is proved in Coq beside distbisim-check, and prints a Markdown table.

Both check the minimal matrix of each model, with only state labels observed. Without a file, the
models are generated. The time of spec/coq/check includes that of writing the statement.
"""

from __future__ import annotations

import argparse
import os
import tempfile
from pathlib import Path

from inputs import Inputs, stem
from measure import Programs, run

ROOT = Path(__file__).resolve().parent.parent
COQ = ROOT / "spec" / "coq"
LABELS = ("--observe", "labels")


def compare(programs: Programs, model: Path, proof: Path) -> str:
    found = run(programs.folder / "distbisim", "matrix", model, *LABELS, "-c", proof, "--json").report
    rust = programs.checker(proof, model, *LABELS)
    coq = programs.quickest(COQ / "check", proof, model, *LABELS, "--json")
    if not found["rank"] == rust.report["rank"] == coq.report["rank"]:
        raise SystemExit(f"{model}: the ranks differ")
    sizes = f"{found['states']:,} | {found['rank']:,} | {proof.stat().st_size // 1000:,}"
    times = f"{rust.seconds:.2f} | {coq.seconds:.2f} | {coq.seconds / rust.seconds:.1f}"
    return f"| {stem(model)} | {sizes} | {times} | {coq.peak_bytes // 10**6:,} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", type=Path, nargs="*", metavar="DRN_FILE")
    parser.add_argument("--bin", type=Path, default=ROOT / "target" / "release", help="the folder of the two programs")
    parser.add_argument("--cache", type=Path, default=ROOT / "target" / "bench", help="keeps generated files, by name, between runs")
    parser.add_argument("--size", type=int, default=10_000, help="states of a generated model")
    parser.add_argument("--repeat", type=int, default=2, help="runs of which the quickest counts")
    options = parser.parse_intermixed_args()
    if not (options.bin / "distbisim").exists():
        parser.error(f"{options.bin} has no distbisim; run `cargo build --release` first")
    if not (COQ / "_build" / "checker").exists():
        parser.error("the extracted checker is not built; run spec/coq/build first")
    if wrong := [path for path in options.models if not (path.is_file() and path.name.endswith((".drn", ".drn.xz")))]:
        parser.error(f"{wrong[0]} is not a DRN file")
    options.cache.mkdir(parents=True, exist_ok=True)
    os.environ["DISTBISIM_CHECK"] = str(options.bin / "distbisim-check")
    print("| Model | States | Rank | Certificate, kB | Rust, s | Coq, s | Coq ÷ Rust | Coq, peak MB |")
    print("|---" + "|--:" * 7 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for model in Inputs(options.cache, options.models, [""]).large(options.size):
            print(compare(Programs(options.bin, options.repeat), model, Path(scratch) / "proof.cert"), flush=True)


if __name__ == "__main__":
    main()
