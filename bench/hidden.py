#!/usr/bin/env python3
"""Benchmarks `--weak`, and prints Markdown tables.

  outcomes FILE:LABEL...   each model against the three-state model of its least and greatest
                           probability of LABEL, beside Storm's exact engine, which supplies these
  slower FILE...           each model against copies with more hidden steps, and against a
                           renumbered copy of the same size

Files are exact DRN files, also .drn.xz. `outcomes` needs `stormpy`.
"""

from __future__ import annotations

import argparse
import lzma
import statistics
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

from copies import interleave, parse, renumber, shuffled, stutter
from measure import Programs, heading, row, run

LABELS = ("--observe", "labels")


def text_of(path: Path) -> str:
    return lzma.decompress(path.read_bytes()).decode() if path.suffix == ".xz" else path.read_text()


def outcomes(programs: Programs, scratch: Path, items: list[str]) -> None:
    heading("Model", "States", "Storm, exact, s", "`compare`, s", "÷ Storm", "Certificate, kB")
    model, outcome, ratios = scratch / "model.drn", scratch / "outcome.pa", []
    for item in items:
        name, _, label = item.rpartition(":")
        model.write_text(text_of(Path(name)))
        storm = run(sys.executable, Path(__file__).with_name("storm_exact.py"), model, label)
        moves: list[str] = []
        for value in map(Fraction, storm.report["probabilities"]):
            parts = (f"{weight} {state}" for weight, state in ((value, "yes"), (1 - value, "never")) if weight)
            moves.append(f"start -tau-> {' + '.join(parts)}\n")
        outcome.write_text(f"init start\n{''.join(moves)}label {label}: yes\n")
        ours = programs.prover("compare", model, outcome, "--weak", *LABELS, "--labels", label, "-c", scratch / "proof.cert")
        theirs = storm.phase("load", "solve")
        ratios.append(ours.seconds / theirs)
        size = ours.report["certificate_bytes"] // 1000
        row(Path(name).name.partition(".drn")[0], storm.report["states"], f"{theirs:.2f}", f"{ours.seconds:.2f}", f"{ratios[-1]:.2f}", size)
    print(f"\nAgainst Storm: geometric mean {statistics.geometric_mean(ratios):.2f}, worst {max(ratios):.2f}.")


def slower(programs: Programs, scratch: Path, items: list[str]) -> None:
    heading("Model", "States", "Retries, s", "÷ renumbered", "Process alongside, s", "÷ renumbered")
    model, changed, copy = (scratch / f"{name}.drn" for name in ("model", "changed", "copy"))
    proof = ("-c", scratch / "proof.cert")
    for path in map(Path, items):
        model.write_text(text_of(path))
        header, states = parse(model.read_text())
        cells: list[str] = []
        for change in (stutter, interleave):
            new_header, new_states = change(header, states)
            changed.write_text(shuffled(new_header, new_states))
            copy.write_text(renumber(changed.read_text()))
            weak = programs.prover("compare", model, changed, "--weak", *LABELS, *proof)
            plain = programs.prover("compare", changed, copy, *LABELS, *proof)
            # The renumbered pair is the larger one, so its time is scaled to as many states.
            share = (len(states) + len(new_states)) / (2 * len(new_states))
            cells += [f"{weak.seconds:.2f}", f"{weak.seconds / (plain.seconds * share):.1f}"]
        row(path.name.partition(".drn")[0], len(states), *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("benchmark", choices=["outcomes", "slower"])
    parser.add_argument("items", nargs="+", metavar="FILE[:LABEL]")
    parser.add_argument("--bin", type=Path, default=Path(__file__).parent.parent / "target" / "release", help="the folder of the two programs")
    parser.add_argument("--repeat", type=int, default=3, help="runs of distbisim of which the quickest counts")
    options = parser.parse_intermixed_args()
    if not (options.bin / "distbisim").exists():
        parser.error(f"{options.bin} has no distbisim; run `cargo build --release` first")
    sys.set_int_max_str_digits(0)
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = outcomes if options.benchmark == "outcomes" else slower
        benchmark(Programs(options.bin, options.repeat), Path(scratch), options.items)


if __name__ == "__main__":
    main()
