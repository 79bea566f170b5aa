#!/usr/bin/env python3
"""Benchmarks `distance`, and prints Markdown tables.

  large   questions of up to a million states a side: time, memory and the width of the interval
  local   a local change in a large model, beside `compare` on the same pair

The models are those of tests/cases/distance/. All times include building them and checking the proof.
"""

from __future__ import annotations

import argparse
import shlex
import sys
import tempfile
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from measure import Programs, Run, heading, row

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases" / "distance"


@dataclass(frozen=True)
class Question:
    name: str
    left: str
    right: str
    flags: str

    def words(self) -> list[str | Path]:
        return [CASES / f"{self.left}.prism", CASES / f"{self.right}.prism", *shlex.split(self.flags)]


def sides(constant: str, left: str, right: str) -> str:
    return f"--const-left {constant}={left} --const-right {constant}={right}"


OUTPUT = "--show out --weak"
LOCAL = [
    Question("A walk with a rare alarm", "walk", "walk", f"--const N=333334,START=166667 {sides('fault', '1e-6', '0')} --weak"),
    Question("A robot whose last step can crash", "robot", "robot", f"--const N=1000000 {sides('fault', '1/1000', '0')}"),
]
LARGE = [
    Question("A 64-bit word modulo 20,000", "modulo", "uniform", f"--const N=20000,BITS=64 {OUTPUT}"),
    Question("The naive shuffle of 8 cards", "shuffle", "shuffle", f"--const N=8 {sides('NAIVE', 'true', 'false')} {OUTPUT}"),
    Question("4 riffles of 7 cards", "riffle", "shuffle", f"--const N=7,K=4,NAIVE=false {OUTPUT}"),
    Question("8 queries to a permutation", "switching", "switching", f"--const BITS=4,Q=8 {sides('PERM', 'true', 'false')} {OUTPUT}"),
    *LOCAL,
]


def width(measured: Run) -> str:
    lower, upper = Fraction(measured.report["lower"]), Fraction(measured.report["upper"])
    return "exact" if lower == upper else f"{float((upper - lower) / upper):.0e}"


def large(programs: Programs, certificate: Path) -> None:
    heading("Question", "Distance", "Width ÷ upper", "Seconds", "Of which checking", "Peak, MB", "Certificate, MB")
    for question in LARGE:
        measured = programs.prover("distance", *question.words(), "-c", certificate)
        megabytes = measured.peak_bytes // 10**6, measured.report["certificate_bytes"] / 10**6
        row(question.name, measured.report["upper_decimal"], width(measured), measured.seconds, measured.phase("check"), *megabytes)


def local(programs: Programs, certificate: Path) -> None:
    heading("Question", "`compare`, s", "`distance`, s", "÷ `compare`", "Width ÷ upper")
    for question in LOCAL:
        compared = programs.prover("compare", *question.words(), "-c", certificate, statuses=(1,))
        measured = programs.prover("distance", *question.words(), "-c", certificate)
        row(question.name, compared.seconds, measured.seconds, measured.seconds / compared.seconds, width(measured))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("benchmark", choices=["large", "local"])
    parser.add_argument("--bin", type=Path, default=ROOT / "target" / "release", help="the folder of the two programs")
    parser.add_argument("--repeat", type=int, default=3, help="runs of distbisim of which the quickest counts")
    options = parser.parse_args()
    if not (options.bin / "distbisim").exists():
        parser.error(f"{options.bin} has no distbisim; run `cargo build --release` first")
    sys.set_int_max_str_digits(0)
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = large if options.benchmark == "large" else local
        benchmark(Programs(options.bin, options.repeat), Path(scratch) / "proof.cert")


if __name__ == "__main__":
    main()
