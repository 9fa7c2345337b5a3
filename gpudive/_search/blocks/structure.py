"""Each block as a small model of its own, which takes time in proportion to the block alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gpudive._model.blocks import NO_BLOCK, Decomposition
from gpudive._model.formulation import Formulation, Switches
from gpudive._model.types import Bools, Floats, Ints
from gpudive._search.blocks.linking import NO_SLACK, LinkingRows


@dataclass(frozen=True)
class Block:
    """The template's columns are the block's own, the shared ones, the slacks of its stated linking rows, and
    two for the violation of each of those: above, and then below. Its rows are its own and the stated ones.

    A linking row in which the block has only one binary is not stated: its cost goes to that binary.
    """

    linking: LinkingRows
    columns: Ints  # Its own, in the whole model.
    shared: Ints  # Those in its rows that belong to no block.
    links: Ints  # The linking rows that it is in: the stated ones, and then the others.
    stated: int
    usage: sparse.csr_array  # (links, columns)
    template: Formulation
    suits_annealing: bool

    def cost_of(self, values: Floats) -> float:
        return float((self.template.cost[: len(values)] * values).sum())

    def model(
        self, shared: Floats, others: Floats, prices: Floats | None = None, weights: Floats | None = None
    ) -> Formulation:
        """With these values of the shared columns, and this activity of other blocks in its linking rows.

        A unit of its own activity costs the row's price, and a unit of violation the row's weight. Without
        weights, the rows must hold.
        """
        template, own, stated = self.template, len(self.columns), self.stated
        shift = np.append(np.zeros(len(template.row_lower) - stated), others[:stated])
        model = replace(
            template,
            cost=template.cost.copy(),
            lower=template.lower.copy(),
            upper=template.upper.copy(),
            row_lower=template.row_lower - shift,
            row_upper=template.row_upper - shift,
        )
        model.lower[own : own + len(shared)] = shared
        model.upper[own : own + len(shared)] = shared
        if prices is not None:
            model.cost[:own] += prices @ self.usage
        if weights is not None and stated:
            model.cost[-2 * stated :] = np.tile(weights[:stated], 2)
            has_side = np.isfinite(np.append(template.row_upper[-stated:], template.row_lower[-stated:]))
            model.upper[-2 * stated :] = np.where(has_side, np.inf, 0)
        if stated == len(self.links):
            return model
        return self._with_unstated_rows(model, others[stated:], None if weights is None else weights[stated:])

    def _with_unstated_rows(self, model: Formulation, others: Floats, weights: Floats | None) -> Formulation:
        """Changes the model's arrays. Any function of one binary is linear, so this is exact."""
        rows, entries = self.links[self.stated :], slice(self.usage.indptr[self.stated], None)
        binaries = self.usage.indices[entries]
        at_zero = self.linking.costs(others, rows, weights)
        at_one = self.linking.costs(others + self.usage.data[entries], rows, weights)
        model.lower[binaries[np.isinf(at_zero)]] = 1
        model.upper[binaries[np.isinf(at_one)]] = 0
        at_zero = np.where(np.isinf(at_zero), np.where(np.isinf(at_one), 0, at_one), at_zero)
        np.add.at(model.cost, binaries, np.where(np.isinf(at_one), 0, at_one - at_zero))
        return replace(model, offset=float(at_zero.sum()))


class Blocks:
    """Any thread may ask for a block. Each is built when it is first needed."""

    def __init__(self, model: Formulation, decomposition: Decomposition) -> None:
        self.model, self.count = model, decomposition.count
        self.linking = LinkingRows(model, decomposition)
        self._of_column = decomposition.of_column
        self._columns = _members(decomposition.of_column, self.count)
        self._rows = _members(decomposition.of_row, self.count)
        self._switches = _members(decomposition.of_column[model.switches.binary], self.count)
        self._usage = self.linking.matrix.tocsc()
        self._is_binary = model.integer & (model.lower == 0) & (model.upper == 1)
        # Most rows of such a block have continuous columns, which can follow a flip.
        is_elastic, of_row = abs(model.matrix) @ ~model.integer > 0, decomposition.of_row + 1
        self.suit_annealing = np.bincount(of_row, 2.0 * is_elastic - 1, self.count + 1)[1:] >= 0
        self._built: dict[int, Block] = {}
        is_held = decomposition.of_column == NO_BLOCK
        self.loose = np.flatnonzero(is_held)  # Columns in no block,
        is_held[self.linking.slacks[self.linking.slacks != NO_SLACK]] = False
        self.held = np.flatnonzero(is_held)  # and those of them that are no slacks.
        entries = model.matrix.tocoo()
        side = np.where(entries.data > 0, model.row_upper[entries.row], -model.row_lower[entries.row])
        self.may_rise = is_held  # (n,) Those of them whose rise breaks no row.
        self.may_rise[entries.col[side < np.inf]] = False

    def size(self, number: int) -> int:
        """Its own rows and columns."""
        return len(self._columns[number]) + len(self._rows[number])

    def columns(self, number: int) -> Ints:
        return self._columns[number].astype(np.int32)

    def __getitem__(self, number: int) -> Block:
        if number not in self._built:
            self._built[number] = self._build(number)
        return self._built[number]

    def _build(self, number: int) -> Block:
        model, linking = self.model, self.linking
        columns, rows = self._columns[number], self._rows[number]
        own_rows, own_columns, own_values = _entries(model.matrix, rows)
        is_shared = self._of_column[own_columns] == NO_BLOCK
        shared = np.unique(own_columns[is_shared])
        own_places = np.where(
            is_shared,
            len(columns) + np.searchsorted(shared, own_columns),
            np.searchsorted(columns, own_columns),
        )
        used_columns, used_rows, used_values = _entries(self._usage, columns)
        links, link_places, stated = _ordered_links(used_rows, self._is_binary[columns[used_columns]])
        usage = _by_rows(link_places, used_columns, used_values, (len(links), len(columns)))
        is_stated = link_places < stated
        link_places, used_columns, used_values = (
            link_places[is_stated],
            used_columns[is_stated],
            used_values[is_stated],
        )
        slack_links, slack_ranks = np.nonzero(linking.slacks[links[:stated]] != NO_SLACK)
        slacks = linking.slacks[links[slack_links], slack_ranks]
        listed = np.concatenate([columns, shared, slacks])
        violations = 2 * stated

        # Each slack and each violation has one entry.
        single_links = np.append(slack_links, np.tile(np.arange(stated), 2))
        single_values = np.append(
            linking.coefficients[links[slack_links], slack_ranks], np.repeat([-1.0, 1.0], stated)
        )
        single_places = len(columns) + len(shared) + np.arange(len(single_links))
        entry_rows = np.concatenate([own_rows, len(rows) + link_places, len(rows) + single_links])
        entry_columns = np.concatenate([own_places, used_columns, single_places])
        matrix = _by_rows(
            entry_rows,
            entry_columns,
            np.concatenate([own_values, used_values, single_values]),
            (len(rows) + stated, len(listed) + violations),
        )
        y, z, on, minimum = Switches._make(part[self._switches[number]] for part in model.switches)
        template = Formulation(
            np.concatenate(
                [model.cost[columns], np.zeros(len(shared)), model.cost[slacks], np.zeros(violations)]
            ),
            0.0,
            np.append(model.lower[listed], np.zeros(violations)),
            np.append(model.upper[listed], np.zeros(violations)),
            np.append(model.integer[columns], np.zeros(len(shared) + len(slacks) + violations, bool)),
            matrix,
            np.append(model.row_lower[rows], linking.lower[links[:stated]]),
            np.append(model.row_upper[rows], linking.upper[links[:stated]]),
            Switches(np.searchsorted(columns, y), np.searchsorted(columns, z), on, minimum),
        )
        return Block(linking, columns, shared, links, stated, usage, template, self.suit_annealing[number])


def _ordered_links(rows: Ints, is_binary: Bools) -> tuple[Ints, Ints, int]:
    """From the row of each of a block's entries, and whether its column is a binary: the block's linking rows
    with the stated ones first, each entry's place among them, and the number of stated ones."""
    links, places = np.unique(rows, return_inverse=True)
    is_stated = np.bincount(places, np.where(is_binary, 1, 2)) > 1
    order = np.argsort(~is_stated, kind="stable")
    return links[order], np.argsort(order)[places], int(is_stated.sum())


def _entries(matrix: sparse.csr_array | sparse.csc_array, lines: Ints) -> tuple[Ints, Ints, Floats]:
    """For each entry of these rows (or columns): its place in `lines`, its other index, and its value."""
    starts = matrix.indptr[lines]
    lengths = matrix.indptr[lines + 1] - starts
    places = np.repeat(np.arange(len(lines)), lengths)
    entries = np.arange(len(places)) + (starts - np.cumsum(lengths) + lengths)[places]
    return places, matrix.indices[entries], matrix.data[entries]


def _by_rows(rows: Ints, columns: Ints, values: Floats, shape: tuple[int, int]) -> sparse.csr_array:
    """SciPy's own conversion takes several times as long on so small a matrix."""
    order = np.lexsort((columns, rows))
    starts = np.searchsorted(rows[order], np.arange(shape[0] + 1))
    return sparse.csr_array((values[order], columns[order].astype(np.int32), starts.astype(np.int32)), shape)


def _members(blocks: Ints, count: int) -> Sequence[Ints]:
    """For each block, the places that name it, in ascending order."""
    order = np.argsort(blocks, kind="stable")
    return np.split(order, np.searchsorted(blocks[order], np.arange(count)))[1:]
