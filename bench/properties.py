"""Holds the verdicts on properties against Storm, on random pairs of models (docs/properties.md).

    properties.py [--bin target/release] [--pairs 1000] [--seed 0] [--keep FILE]

It fails if a preserved property has two values in Storm, if a probability that the prover prints is not
Storm's, or if the checker and the prover disagree. --keep writes the pairs with Storm's values, one a line.
Storm computes in exact numbers where it can, and otherwise in doubles.
"""

from __future__ import annotations

import argparse
import collections
import json
import math
import multiprocessing
import os
import random
import re
import subprocess
import sys
import tempfile
from fractions import Fraction
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import stormpy

from property_pairs import random_flags, random_pair, random_property, random_reachability

PROPERTIES_PER_PAIR = 4
CANDIDATES = 6
TOLERANCE = 1e-4
STORM_SECONDS = 3
# The least and the greatest value, as fractions, doubles after `~`, or `inf`.
Extremes = list[str]


def number(value: Any, exact: bool) -> str:
    text = str(value)
    if "inf" in text or float(Fraction(text)) > 1e10:
        return "inf"
    return text if exact else f"~{float(text):.8f}"


def size(text: str) -> float:
    return math.inf if text == "inf" else float(Fraction(text.lstrip("~")))


def solve(path: Path, text: str, exact: bool) -> Extremes:
    program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    settings = stormpy.BuilderOptions()
    settings.set_build_all_labels()
    settings.set_build_all_reward_models()
    model = stormpy.build_model[stormpy.Rational if exact else float](program, options=settings)

    def values(formula: str) -> list[str]:
        result = stormpy.model_checking(model, stormpy.parse_property(formula))
        states = range(model.nr_states)
        if not hasattr(result, "get_value"):
            return [str(int(bool(result[state]))) for state in states]
        return [number(result.get_value(state), exact) for state in states]

    # stormpy does not apply filters.
    function, states = "range", '"init"'
    if parts := re.fullmatch(r"filter\((\w+), (.*), (.*?)\)", text):
        function, text, states = parts.groups()
    chosen = sorted(
        (value for value, holds in zip(values(text), values(states), strict=True) if holds == "1"), key=size
    )
    match function:
        case "count":
            return [str(chosen.count("1"))] * 2
        case "forall":
            return [min(chosen, default="1")] * 2
        case "exists":
            return [max(chosen, default="0")] * 2
        case _:
            return [chosen[-1 if function == "max" else 0], chosen[0 if function == "min" else -1]]


def serve(paths: list[Path], texts: list[str], answers: Connection) -> None:
    """Sends each property's values in both models, or None where Storm has none."""
    silence = os.open(os.devnull, os.O_WRONLY)
    for stream in (1, 2):
        os.dup2(silence, stream)
    for text in texts:
        found = None
        for exact in (True, False):
            try:
                found = [solve(path, text, exact) for path in paths]
                break
            except (RuntimeError, ValueError, IndexError, stormpy.exceptions.StormError):
                continue
        answers.send(found)


def ask_storm(paths: list[Path], texts: list[str]) -> list[list[Extremes] | None]:
    """Storm runs in a process of its own, since it aborts or does not end on a few properties."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=serve, args=(paths, texts, sender))
    process.start()
    sender.close()
    answers: list[list[Extremes] | None] = []
    try:
        while len(answers) < len(texts) and receiver.poll(STORM_SECONDS):
            answers.append(receiver.recv())
    except EOFError:
        pass
    process.kill()
    process.join()
    if len(answers) == len(texts):
        return answers
    return [*answers, None, *ask_storm(paths, texts[len(answers) + 1 :])]


def agree(left: str, right: str) -> bool:
    if "~" not in left + right:
        return left == right
    return math.isclose(size(left), size(right), rel_tol=TOLERANCE, abs_tol=TOLERANCE)


def is_same(values: list[Extremes] | None) -> bool | None:
    return None if values is None else all(map(agree, *values))


def run(program: Path, *arguments: str | Path) -> dict[str, Any]:
    done = subprocess.run([program, *arguments, "--json"], capture_output=True, text=True, check=False)
    report: dict[str, Any] = json.loads(done.stdout)
    return report


def try_pair(seed: int, programs: Path, folder: Path, counts: collections.Counter[str]) -> dict[str, Any]:
    rng = random.Random(seed)
    models = random_pair(rng)
    flags = random_flags(rng, models[0].kind)
    paths, properties, proof = (
        [folder / "left.prism", folder / "right.prism"],
        folder / "all.props",
        folder / "proof.cert",
    )
    for path, model in zip(paths, models, strict=True):
        path.write_text(model.text())
    makers = [random_property] * CANDIDATES + [random_reachability] * 2
    candidates = list(dict.fromkeys(make(rng, models[0].kind) for make in makers))
    storm = dict(zip(candidates, ask_storm(paths, candidates), strict=True))
    # Only a property that differs can show a wrong "preserved", so such ones go first.
    differing = [text for text in candidates if is_same(storm[text]) is False]
    texts = list(dict.fromkeys(differing[-1:] + differing[:1] + candidates))[: rng.randint(1, PROPERTIES_PER_PAIR)]
    properties.write_text("".join(f"{text};\n" for text in texts))
    question: list[str | Path] = [*paths, "--properties", properties, *flags]
    report = run(programs / "distbisim", "compare", "-c", proof, *question)

    def fail(cause: str) -> None:
        counts["FAILED"] += 1
        print(f"seed {seed}, {' '.join(flags) or 'no flags'}: {cause}", flush=True)

    case: dict[str, Any] = {"left": models[0].text(), "right": models[1].text(), "flags": flags, "properties": []}
    if "error" in report:
        fail(report["error"])
        return case
    checked = run(programs / "distbisim-check", proof, *question)
    if checked.get("verdict") != report["verdict"] or (
        report["verdict"] == "equivalent" and checked["properties"] != report["properties"]
    ):
        fail("the checker says something else")
    for text, verdict in zip(texts, report["properties"], strict=True):
        values, same = storm[text], is_same(storm[text])
        outcome = {None: "Storm has no value", True: "same in Storm", False: "different in Storm"}[same]
        counts[f"{report['verdict']}: {verdict['status']}, {outcome}"] += 1
        case["properties"].append({"text": text, "same": same, "storm": values})
        if verdict["status"] == "preserved" and same is False:
            fail(f"{text} is called preserved, but Storm finds {values}")
        if verdict["left_value"] and values and text.startswith(("P=?", "Pmin", "Pmax")):
            counts["probabilities held against Storm"] += 1
            printed = [verdict["left_value"], verdict["right_value"]]
            if not all(agree(own, theirs[0]) for own, theirs in zip(printed, values, strict=True)):
                fail(f"{text} is said to be {printed}, but Storm finds {values}")
    return case


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--bin", type=Path, default=Path("target/release"))
    parser.add_argument("--pairs", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0, help="that of the first pair; each pair has the next")
    parser.add_argument("--keep", type=Path, metavar="FILE")
    options = parser.parse_args()
    counts: collections.Counter[str] = collections.Counter()
    with tempfile.TemporaryDirectory() as folder:
        seeds = range(options.seed, options.seed + options.pairs)
        cases = [try_pair(seed, options.bin, Path(folder), counts) for seed in seeds]
    if options.keep:
        options.keep.write_text("".join(json.dumps(case) + "\n" for case in cases))
    for what, count in sorted(counts.items()):
        print(f"{count:7}  {what}")
    return 1 if counts["FAILED"] else 0


if __name__ == "__main__":
    sys.exit(main())
