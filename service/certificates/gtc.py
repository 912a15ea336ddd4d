"""A calibration's parameters as an archive for GTC, the GUM Tree Calculator, in its JSON format 1.5.0.

Each source is a leaf of unit uncertainty whose identifier is its origin and place. So archives that are
loaded into one session share their common sources, and keep their correlation. GTC refuses a leaf that it
already knows under another label, and one laboratory may know a name that was withheld from another. So a leaf
holds only what follows from its source's identity, and the name is in a tag.
"""

import json
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any
from uuid import UUID

from service.metrology.arrays import Vector
from service.metrology.curves.curve import Curve
from service.metrology.uncertainty.budget import effective_dof
from service.metrology.uncertainty.sources import Source
from service.metrology.uncertainty.structured import Estimates

_FORMAT = "https://measurement.govt.nz/gtc/json_1.5.0"


def gtc_archive(calibration_id: str, curve: Curve) -> str:
    """Each parameter is tagged with its name. An allowance is a leaf to be scaled by its u at the reference."""
    parameters = curve.parameters
    allowances = [allowance.source for allowance in curve.allowances]
    leaves = _leaves([*parameters.sources, *allowances])
    tagged: dict[str, Any] = {}
    intermediates = {}
    dof = effective_dof(Estimates.of(parameters))
    for i, name in enumerate(curve.equation.names):
        uid, u = str((UUID(calibration_id).int, i + 1, 0)), float(parameters.u[i])
        intermediates[uid] = [name, u, _dof(dof[i])]
        tagged[name] = {
            "CLASS": "IntermediateReal",
            "value": float(parameters.values[i]),
            "label": name,
            "uid": uid,
            **_components(parameters.sources, parameters.sensitivities[i], leaves),
            "i_components": _vector([(uid, u)]),
        }
    for kind, sources in (("source", parameters.sources), ("allowance", allowances)):
        for i, source in enumerate(sources):
            tagged[f"{kind} {i + 1}: {source.name}"] = {"CLASS": "ElementaryReal", "x": 0.0, "uid": str(_uid(source))}
    archive = {
        "CLASS": "Archive",
        "version": _FORMAT,
        "leaf_nodes": leaves,
        "tagged_real": tagged,
        "tagged_complex": {},
        "untagged_real": {},
        "intermediate_uids": intermediates,
    }
    return json.dumps(archive, separators=(", ", ": "))  # the loader looks for `"version": "` with its space


def _uid(source: Source) -> tuple[int, int]:
    return UUID(source.origin).int, source.place + 1


def _dof(dof: float) -> float | None:
    return None if math.isinf(dof) else float(dof)


def _leaves(sources: Sequence[Source]) -> dict[str, dict[str, Any]]:
    """A group with finite degrees of freedom is an ensemble: one term of Welch–Satterthwaite (Willink 2007)."""
    groups = defaultdict(list)
    for source in sources:
        groups[source.origin, source.group].append(str(_uid(source)))
    leaves = {}
    for source in sources:
        uid, group = str(_uid(source)), groups[source.origin, source.group]
        label = f"{source.origin}/{source.place}"
        leaf = {"CLASS": "LeafNode", "uid": uid, "label": label, "u": 1.0, "df": _dof(source.dof)}
        if math.isfinite(source.dof):
            leaves[uid] = leaf | {"independent": False, "correlation": {uid: 1.0}, "ensemble": group}
        else:
            leaves[uid] = leaf | {"independent": True}
    return leaves


def _components(sources: Sequence[Source], weights: Vector, leaves: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """GTC merges components as lists that ascend by identifier."""
    ordered = [(str(uid), weight) for uid, weight in sorted(zip(map(_uid, sources), weights.tolist(), strict=True))]
    return {
        kind: _vector([entry for entry in ordered if leaves[entry[0]]["independent"] is independent])
        for kind, independent in (("u_components", True), ("d_components", False))
    }


def _vector(entries: list[tuple[str, float]]) -> dict[str, Any]:
    return {"CLASS": "Vector", "index": [uid for uid, _ in entries], "value": [value for _, value in entries]}
