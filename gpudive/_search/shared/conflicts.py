"""The short clauses that the trees have learnt. Each holds for every solution that beats the incumbent."""

from typing import NamedTuple

from gpudive._model.types import Floats, Ints


class Clauses(NamedTuple):
    """In compressed form. A literal is the struct BoundLiteral of native/domain/clauses.h."""

    values: Floats
    keys: Ints
    starts: Ints


class ConflictPool:
    def __init__(self) -> None:
        self._batches: list[tuple[object, Clauses]] = []
        self._read: dict[object, int] = {}  # By tree: the number of batches that it has seen.

    def add(self, tree: object, clauses: Clauses) -> None:
        if len(clauses.keys):
            self._batches.append((tree, clauses))

    def news_for(self, tree: object) -> list[Clauses]:
        first, self._read[tree] = self._read.get(tree, 0), len(self._batches)
        return [clauses for author, clauses in self._batches[first:] if author is not tree]
