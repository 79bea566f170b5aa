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
import random
import statistics
import sys
import tempfile
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

from copies import Row, State, parse, renumber, shuffled
from measure import Programs, heading, row, run

LABELS = ("--observe", "labels")


def hidden_choice(header: str, targets: Row) -> tuple[str, Row]:
    rewards = len(header.partition("@reward_models\n")[2].partition("\n")[0].split())
    return "\taction __NOLABEL__" + (f" [{', '.join('0' * rewards)}]" if rewards else ""), targets


def not_initial(state: State) -> str:
    return " ".join(word for word in state.marks.split() if word != "init")


def redirected(state: State, to: Callable[[int], int]) -> list[tuple[str, Row]]:
    return [(action, {to(target): weight for target, weight in targets.items()}) for action, targets in state.choices]


def stutter(header: str, states: list[State]) -> tuple[str, list[State]]:
    """A third of the states, drawn at random, are entered through a loop of hidden retries."""
    count = len(states)
    gates = {slow: count + at for at, slow in enumerate(random.Random(0).sample(range(count), count // 3))}
    old = [State(state.marks, redirected(state, lambda target: gates.get(target, target))) for state in states]
    new = [State(not_initial(states[slow]), [hidden_choice(header, {gate: "1/3", slow: "2/3"})]) for slow, gate in gates.items()]
    return header, old + new


def interleave(header: str, states: list[State]) -> tuple[str, list[State]]:
    """A hidden process runs beside the model, and each of its steps ends it with probability 1/2."""
    count = len(states)
    running = [State(s.marks, [*s.choices, hidden_choice(header, {at: "1/2", at + count: "1/2"})]) for at, s in enumerate(states)]
    over = [State(not_initial(state), redirected(state, lambda target: target + count)) for state in states]
    return header.replace("DTMC", "MDP"), running + over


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
