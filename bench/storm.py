"""Times Storm in doubles, its fastest mode, and prints JSON. Python's start-up is not counted.

    storm.py minimise FILE.drn REPEAT     load once; minimise classically, observing state labels only
    storm.py build FILE.prism CONSTANTS   build the state space, with labels, rewards and action names
"""

from __future__ import annotations

import json
import sys
import time
from typing import Any

import stormpy


def minimise(path: str, repeat: str) -> dict[str, Any]:
    before = time.perf_counter()
    model = stormpy.build_model_from_drn[float](path)
    load = time.perf_counter() - before

    names = sorted(name for name in model.labeling.get_labels() if name not in ("init", "deadlock"))
    properties = [stormpy.parse_property(json.dumps(name)) for name in names]
    settings = stormpy.transformations.BisimulationOptions()
    settings.state_label_preservation = stormpy.transformations.StateLabelPreservation.FORMULA_INDIVIDUAL
    for unobserved in ("all_rewards", "choice_labels", "choice_origins"):
        setattr(settings, f"preserve_{unobserved}", False)

    times: list[float] = []
    for _ in range(int(repeat)):
        before = time.perf_counter()
        blocks = stormpy.transformations.perform_bisimulation(model, properties, options=settings).nr_states
        times.append(time.perf_counter() - before)
    return {"blocks": blocks, "seconds": {"load": load, "minimise": min(times)}}


def build(path: str, constants: str) -> dict[str, Any]:
    before = time.perf_counter()
    program = stormpy.parse_prism_program(path, prism_compatibility=True)
    program, _ = stormpy.instantiate_constants(program, constants)
    settings = stormpy.BuilderOptions()
    settings.set_build_all_labels()
    settings.set_build_all_reward_models()
    settings.set_build_choice_labels(True)
    states = stormpy.build_model[float](program, options=settings).nr_states
    return {"states": states, "seconds": {"build": time.perf_counter() - before}}


if __name__ == "__main__":
    print(json.dumps({"minimise": minimise, "build": build}[sys.argv[1]](*sys.argv[2:])))
