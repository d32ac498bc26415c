"""Place a choice's options in the unit cube, with alike ones near each other where they have descriptors."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from usea.shared.types import Array
from usea.shared.words import listed

MAX_OPTIONS = 200  # that have an axis each
MAX_CATALOGUE = 100_000  # options, with descriptors
UNCHOSEN, CHOSEN = 0.25, 0.75  # on an option's own axis
MOST_AXES = 10  # for a choice's descriptors
TIE_BREAK = 1e-7  # the width within which options with equal descriptors are set apart


class Layout:
    """`places` has a row for each option: first the `named` axes, one to an option, then the descriptors'."""

    def __init__(self, count: int, features: Array | None) -> None:
        self.named = count if count <= MAX_OPTIONS else 0
        own = np.where(np.eye(count, self.named), CHOSEN, UNCHOSEN)
        self.places = own if features is None else np.hstack([own, _principal_axes(features)])
        if not self.named:
            self.places[:, 0] += TIE_BREAK * (np.arange(count) / count - self.places[:, 0])

    def locate(self, options: Array) -> Array:
        """Return the places of these indices. One that is no option's lies at none of theirs."""
        known = (options >= 0) & (options < len(self.places)) & (options == np.rint(options))
        return np.where(known[..., None], self.places[np.where(known, options, 0).astype(np.intp)], UNCHOSEN)

    def option_at(self, U: Array) -> Array:
        return U[..., : self.named].argmax(axis=-1) if self.named else self._tree.query(U)[1]

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.places)


def read_features(rows: Any, options: Sequence[Any], labels: Sequence[str]) -> Array:
    """Return a row of numbers for each option. A dict, or a DataFrame with the options as its index, goes by name."""
    titles = list(getattr(rows, "columns", []))
    if isinstance(rows, Mapping):
        rows = _by_name(rows, options, labels)
    elif hasattr(rows, "iloc") and type(rows.index).__name__ != "RangeIndex":
        if rows.index.has_duplicates:
            raise ValueError(f"features has two rows named {rows.index[rows.index.duplicated()][0]!r}")
        rows = rows.iloc[_by_name({name: place for place, name in enumerate(rows.index)}, options, labels)]
    try:
        features = np.array(rows, float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"features must have a row of numbers for each option, all equally long: {error}") from None
    features = features[:, None] if features.ndim == 1 else features
    if features.ndim != 2 or len(features) != len(options) or not features.size:
        raise ValueError(f"features must have a row for each of the {len(options):,} options, got {features.shape}")
    for row, column in np.argwhere(~np.isfinite(features))[:1]:
        title = repr(titles[column]) if titles else column
        raise ValueError(f"features has no number for the option {labels[row]!r} in the column {title}")
    if len(options) > MAX_OPTIONS and not np.ptp(features, axis=0).any():
        raise ValueError("features is the same for all options, so it cannot tell so many apart")
    return features


def _by_name(rows: Mapping[Any, Any], options: Sequence[Any], labels: Sequence[str]) -> list[Any]:
    by_text = {str(name): row for name, row in rows.items()}
    names = [label if label in by_text else str(option) for option, label in zip(options, labels, strict=True)]
    if missing := [name for name in names if name not in by_text]:
        raise ValueError(f"features has no row for {listed(missing)}")
    return [by_text[name] for name in names]


def _principal_axes(features: Array) -> Array:
    """Return a few axes within the unit cube. They are the columns themselves, or else their principal components.

    A column counts by its ranks, so that neither its unit nor an outlier matters.
    """
    varying = np.flatnonzero(features.min(axis=0) < features.max(axis=0))
    Z = np.empty((len(features), len(varying)), order="F")
    for place, column in enumerate(varying):
        _, group, counts = np.unique(features[:, column], return_inverse=True, return_counts=True)
        ranks = (np.cumsum(counts) - counts / 2)[group]
        Z[:, place] = (ranks - ranks.mean()) / ranks.std()
    kept = min(MOST_AXES, len(Z) - 1)
    if Z.shape[1] > kept:
        wide = Z.shape[1] > len(Z)
        variances, vectors = (part[..., ::-1][..., :kept] for part in np.linalg.eigh(Z @ Z.T if wide else Z.T @ Z))
        Z = vectors * np.sqrt(np.abs(variances)) if wide else Z @ vectors
    return 0.5 + 0.5 * Z / np.abs(Z).max(initial=1e-300)
