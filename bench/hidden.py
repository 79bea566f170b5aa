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
import re
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from measure import Programs, run
from models import renumber

LABELS = ("--observe", "labels")
# A choice's first line, and its targets with their weights.
Choice = tuple[str, list[tuple[int, str]]]


@dataclass(frozen=True)
class Drn:
    header: str
    # For each state the rest of its first line, and its choices.
    states: list[tuple[str, list[Choice]]]

    @staticmethod
    def parse(text: str) -> Drn:
        header, _, body = text.partition("@model\n")
        states: list[tuple[str, list[Choice]]] = []
        for line in body.splitlines():
            word, _, rest = line.strip().partition(" ")
            if word == "state":
                states.append((rest.partition(" ")[2], []))
            elif word == "action":
                states[-1][1].append((line, []))
            elif word.isdigit():
                states[-1][1][-1][1].append((int(word), rest))
        return Drn(header, states)

    def text(self) -> str:
        choices = sum(len(own) for _, own in self.states)
        header = re.sub(r"(?<=@nr_states\n)\d+", str(len(self.states)), self.header)
        lines = [re.sub(r"(?<=@nr_choices\n)\d+", str(choices), header) + "@model"]
        for number, (marks, own) in enumerate(self.states):
            lines.append(f"state {number} {marks}")
            for first, row in own:
                lines += [first, *(f"\t\t{target} {weight}" for target, weight in row)]
        return "\n".join(lines) + "\n"

    def hidden_choice(self, *row: tuple[int, str]) -> Choice:
        rewards = len(self.header.partition("@reward_models\n")[2].partition("\n")[0].split())
        zeros = f" [{', '.join('0' * rewards)}]" if rewards else ""
        return f"\taction __NOLABEL__{zeros}", [(target, f": {weight}") for target, weight in row]


def not_initial(marks: str) -> str:
    return " ".join(word for word in marks.split() if word != "init")


def redirected(choices: list[Choice], to: Callable[[int], int]) -> list[Choice]:
    return [(first, [(to(target), weight) for target, weight in row]) for first, row in choices]


def stutter(model: Drn) -> Drn:
    """Every third state, at random, is entered through a loop of hidden retries."""
    count = len(model.states)
    gates = {state: count + at for at, state in enumerate(random.Random(0).sample(range(count), count // 3))}
    old = [(marks, redirected(own, lambda target: gates.get(target, target))) for marks, own in model.states]
    new = [(not_initial(model.states[s][0]), [model.hidden_choice((gate, "1/3"), (s, "2/3"))]) for s, gate in gates.items()]
    return Drn(model.header, old + new)


def interleave(model: Drn) -> Drn:
    """A hidden process runs beside the model, and each of its steps ends it with probability 1/2."""
    count = len(model.states)
    running = [(marks, [*own, model.hidden_choice((s, "1/2"), (s + count, "1/2"))]) for s, (marks, own) in enumerate(model.states)]
    over = [(not_initial(marks), redirected(own, lambda target: target + count)) for marks, own in model.states]
    return Drn(model.header.replace("DTMC", "MDP"), running + over)


def text_of(path: Path) -> str:
    return lzma.decompress(path.read_bytes()).decode() if path.suffix == ".xz" else path.read_text()


def line(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells) + " |", flush=True)


def outcomes(programs: Programs, scratch: Path, items: list[str]) -> None:
    line("Model", "States", "Storm, exact, s", "`compare`, s", "÷ Storm", "Certificate, kB")
    print("|---" + "|--:" * 5 + "|")
    model, outcome, ratios = scratch / "model.drn", scratch / "outcome.pa", []
    for item in items:
        name, _, label = item.rpartition(":")
        model.write_text(text_of(Path(name)))
        storm = run(sys.executable, Path(__file__).with_name("storm_exact.py"), model, label)
        moves = []
        for value in map(Fraction, storm.report["probabilities"]):
            parts = (f"{weight} {state}" for weight, state in ((value, "yes"), (1 - value, "never")) if weight)
            moves.append(f"start -tau-> {' + '.join(parts)}\n")
        outcome.write_text(f"init start\n{''.join(moves)}label {label}: yes\n")
        ours = programs.prover("compare", model, outcome, "--weak", *LABELS, "--labels", label, "-c", scratch / "proof.cert")
        theirs = storm.phase("load", "solve")
        ratios.append(ours.seconds / theirs)
        size = ours.report["certificate_bytes"] // 1000
        line(Path(name).name.partition(".drn")[0], storm.report["states"], f"{theirs:.2f}", f"{ours.seconds:.2f}", f"{ratios[-1]:.2f}", size)
    print(f"\nAgainst Storm: geometric mean {statistics.geometric_mean(ratios):.2f}, worst {max(ratios):.2f}.")


def slower(programs: Programs, scratch: Path, items: list[str]) -> None:
    line("Model", "States", "Retries, s", "÷ renumbered", "Process alongside, s", "÷ renumbered")
    print("|---" + "|--:" * 5 + "|")
    model, changed, copy = (scratch / f"{name}.drn" for name in ("model", "changed", "copy"))
    proof = ("-c", scratch / "proof.cert")
    for path in map(Path, items):
        model.write_text(text_of(path))
        parsed, cells = Drn.parse(model.read_text()), []
        for change in (stutter, interleave):
            text = change(parsed).text()
            changed.write_text(renumber(text))
            copy.write_text(renumber(changed.read_text()))
            weak = programs.prover("compare", model, changed, "--weak", *LABELS, *proof)
            plain = programs.prover("compare", changed, copy, *LABELS, *proof)
            # The renumbered pair is the larger one, so its time is scaled to as many states.
            sizes = len(parsed.states), text.count("\nstate ")
            cells += [f"{weak.seconds:.2f}", f"{weak.seconds / (plain.seconds * sum(sizes) / (2 * sizes[1])):.1f}"]
        line(path.name.partition(".drn")[0], len(parsed.states), *cells)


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
