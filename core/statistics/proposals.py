"""Tolerances proposed from lots that people accepted and rejected, each with its cross-validated errors."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import BoolArray, FloatArray
from huegate.core.color.regions import angles_of, ellipsoid_radius
from huegate.core.fields import Document
from huegate.core.messages import Message, message
from huegate.core.metrics.differences import FORMULAS

FOLDS = 10
# The parts of the ten parameters that are fitted for an ellipsoid.
_LOG_DIAGONAL, _OFF_DIAGONAL, _CENTER, _LOG_STEEPNESS = slice(0, 3), slice(3, 6), slice(6, 9), 9
_UPPER_TRIANGLE = np.triu_indices(3, 1)
_FORMULAS: dict[str, tuple[str, Document]] = {
    "de2000": ("ΔE2000", {"metric": "de2000"}),
    "cmc2:1": ("ΔE CMC 2:1", {"metric": "cmc", "l": 2, "c": 1}),
    "de76": ("ΔE*ab", {"metric": "de76"}),
}


class _Need(NamedTuple):
    """The fewest lots that a fit needs: in all, and of each kind (accepted and rejected)."""

    lots: int
    of_each_kind: int

    def is_met(self, accepted: int, rejected: int) -> bool:
        return accepted + rejected >= self.lots and min(accepted, rejected) >= self.of_each_kind


_FOR_ANY_PROPOSAL = _Need(20, 5)
_FOR_AN_ELLIPSOID = _Need(40, 10)


class Rule(NamedTuple):
    """Criteria for a specification. `accepts` says which rows of ΔL*, Δa*, Δb* would pass them."""

    criteria: list[Document]
    accepts: Callable[[FloatArray], BoolArray]


class Proposal(NamedTuple):
    """A proposed tolerance, with its errors on lots that were left out of the fit."""

    kind: Message
    rule: Rule
    false_accepts: int
    false_rejects: int


Fit = Callable[[FloatArray, BoolArray], Rule]


def best_limit(values: FloatArray, accepted: BoolArray) -> float:
    """Return the upper limit that misjudges the fewest lots, midway between two lots. Of equals, the strictest wins."""
    order = np.argsort(values)
    ranked, good = values[order], accepted[order]
    false_accepts = np.cumsum(~good)
    false_rejects = good.sum() - np.cumsum(good)
    last_inside = int((false_accepts + false_rejects).argmin())
    first_outside = min(last_inside + 1, len(ranked) - 1)
    return round(float((ranked[last_inside] + ranked[first_outside]) / 2), 2)


def fit_limit(standard: FloatArray, formula: str, offsets: FloatArray, accepted: BoolArray) -> Rule:
    """Fit an upper limit for a ΔE formula."""

    def size(points: FloatArray) -> FloatArray:
        return FORMULAS[formula](standard, standard + points)

    limit = best_limit(size(offsets), accepted)
    _, criterion = _FORMULAS[formula]
    return Rule([criterion | {"max": limit}], lambda points: size(points).round(2) <= limit)


def fit_box(offsets: FloatArray, accepted: BoolArray) -> Rule:
    """Fit limits for ΔL*, Δa* and Δb*.

    The box starts round all accepted lots, and each face moves in while that helps.
    """

    def outward(points: FloatArray) -> FloatArray:
        """Return how far each point reaches towards the three upper faces, and then the three lower."""
        return np.hstack([points, -points])

    reach = outward(offsets)
    faces = np.ceil(reach[accepted].max(axis=0) * 100) / 100
    for _round, face in product(range(3), range(6)):
        inside = np.delete(reach <= faces, face, axis=1).all(axis=1)
        if (inside & accepted).any():
            faces[face] = max(best_limit(reach[inside, face], accepted[inside]), 0)
    criteria: list[Document] = [
        {"metric": name, "min": -float(faces[axis + 3]), "max": float(faces[axis])}
        for axis, name in enumerate(("dL", "da", "db"))
    ]
    return Rule(criteria, lambda points: np.asarray((outward(points).round(2) <= faces).all(axis=1)))


def _ellipsoid_matrix(parameters: FloatArray) -> FloatArray:
    """Return the triangular matrix that maps the ellipsoid onto the unit sphere."""
    matrix = np.diag(np.exp(parameters[_LOG_DIAGONAL]))
    matrix[_UPPER_TRIANGLE] = parameters[_OFF_DIAGONAL]
    return matrix


def fit_ellipsoid(offsets: FloatArray, accepted: BoolArray) -> Rule:
    """Fit an ellipsoid by logistic regression on its radius, pulled gently towards a sphere about the standard."""
    from scipy.optimize import minimize

    scale = max(best_limit(np.linalg.norm(offsets, axis=1), accepted), 0.01)
    points = offsets / scale
    side = np.where(accepted, 1.0, -1.0)

    def loss(parameters: FloatArray) -> float:
        radius = np.linalg.norm((points - parameters[_CENTER]) @ _ellipsoid_matrix(parameters), axis=1)
        log_steepness = parameters[_LOG_STEEPNESS]
        misfit = np.logaddexp(0, np.exp(log_steepness) * side * (radius - 1)).sum()
        return float(misfit + np.square(parameters[:_LOG_STEEPNESS]).sum() + (log_steepness - 2) ** 2)

    unit_sphere = np.r_[np.zeros(9), 1.5]
    best = minimize(loss, unit_sphere, method="L-BFGS-B", bounds=[(-4, 4)] * 10).x
    squares, axes = np.linalg.eigh(_ellipsoid_matrix(best) @ _ellipsoid_matrix(best).T)
    lengths, angles = angles_of(axes, scale / np.sqrt(squares))
    semi_axes = tuple(np.maximum(lengths.round(2), 0.01).tolist())
    center = (best[_CENTER] * scale).round(2)
    criterion: Document = {
        "metric": "ellipsoid",
        "semi_axes": list(semi_axes),
        "center": center.tolist(),
        "angles": list(angles),
        "max": 1,
    }
    return Rule([criterion], lambda new: ellipsoid_radius(new - center, semi_axes, angles).round(2) <= 1)


def _cross_validated(kind: Message, fit: Fit, offsets: FloatArray, accepted: BoolArray) -> Proposal:
    fold = np.argsort(np.argsort(accepted, kind="stable")) % FOLDS  # Each fold gets its share of both kinds.
    passes = np.empty(len(accepted), dtype=bool)
    for number in range(FOLDS):
        held_out = fold == number
        passes[held_out] = fit(offsets[~held_out], accepted[~held_out]).accepts(offsets[held_out])
    return Proposal(
        kind=kind,
        rule=fit(offsets, accepted),
        false_accepts=int((passes & ~accepted).sum()),
        false_rejects=int((~passes & accepted).sum()),
    )


def propose(standard: FloatArray, offsets: FloatArray, accepted: BoolArray) -> tuple[list[Proposal], list[Message]]:
    """Return the proposals, with the fewest errors first, and notes on any that need more lots.

    `offsets` has a row of ΔL*, Δa*, Δb* for each lot.
    """
    counts = {"accepted": int(accepted.sum()), "rejected": int((~accepted).sum())}
    if not _FOR_ANY_PROPOSAL.is_met(**counts):
        note = message(
            "proposal.too_few_lots",
            "There are {accepted} accepted and {rejected} rejected lots: too little to propose anything. "
            "It takes {lots} lots, with {of_each_kind} of each kind.",
            **counts,
            **_FOR_ANY_PROPOSAL._asdict(),
        )
        return [], [note]
    fits: dict[Message, Fit] = {}
    for formula, (label, _) in _FORMULAS.items():
        fits[message("proposal.limit", "{formula} limit", formula=label)] = partial(fit_limit, standard, formula)
    fits[message("proposal.box", "Box")] = fit_box
    notes = []
    if _FOR_AN_ELLIPSOID.is_met(**counts):
        fits[message("proposal.ellipsoid", "Ellipsoid")] = fit_ellipsoid
    else:
        notes.append(
            message(
                "proposal.too_few_for_ellipsoid",
                "There are {accepted} accepted and {rejected} rejected lots: too little for an ellipsoid. "
                "It takes {lots} lots, with {of_each_kind} of each kind.",
                **counts,
                **_FOR_AN_ELLIPSOID._asdict(),
            )
        )
    proposals = [_cross_validated(kind, fit, offsets, accepted) for kind, fit in fits.items()]
    proposals.sort(key=lambda proposal: (proposal.false_accepts + proposal.false_rejects, proposal.false_accepts))
    return proposals, notes
