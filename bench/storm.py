"""Loads one DRN file with Storm in doubles, its fastest mode, and minimises it classically with
only the state labels observed. Prints the two times, without Python's start-up, as JSON."""

from __future__ import annotations

import json
import sys
import time

import stormpy


def main(path: str) -> None:
    before = time.perf_counter()
    model = stormpy.build_model_from_drn[float](path)
    load = time.perf_counter() - before

    names = sorted(name for name in model.labeling.get_labels() if name not in ("init", "deadlock"))
    properties = [stormpy.parse_property(json.dumps(name)) for name in names]
    settings = stormpy.transformations.BisimulationOptions()
    settings.state_label_preservation = stormpy.transformations.StateLabelPreservation.FORMULA_INDIVIDUAL
    for unobserved in ("all_rewards", "choice_labels", "choice_origins"):
        setattr(settings, f"preserve_{unobserved}", False)

    before = time.perf_counter()
    blocks = stormpy.transformations.perform_bisimulation(model, properties, options=settings).nr_states
    print(json.dumps({"blocks": blocks, "seconds": {"load": load, "minimise": time.perf_counter() - before}}))


if __name__ == "__main__":
    main(sys.argv[1])
