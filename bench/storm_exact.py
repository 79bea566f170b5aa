"""Loads one DRN file with Storm in exact numbers, and computes the least and the greatest probability
of reaching a label. Prints them and the two times, without Python's start-up, as JSON."""

from __future__ import annotations

import json
import sys
import time

import stormpy


def main(path: str, label: str) -> None:
    before = time.perf_counter()
    model = stormpy.build_model_from_drn[stormpy.Rational](path)
    loaded = time.perf_counter()
    probabilities: list[str] = []
    for operator in ("Pmin", "Pmax") if model.is_nondeterministic_model else ("P",):
        question = stormpy.parse_property(f"{operator}=? [F {json.dumps(label)}]")
        result = stormpy.model_checking(model, question, only_initial_states=True)
        probabilities.append(str(result.get_value(model.initial_states[0])))
    seconds = {"load": loaded - before, "solve": time.perf_counter() - loaded}
    print(json.dumps({"states": model.nr_states, "probabilities": probabilities, "seconds": seconds}))


if __name__ == "__main__":
    main(*sys.argv[1:])
