"""Orders relations into recursive and simultaneous blocks.

Each relation is matched with an unknown. The blocks are then the strong components of the graph in which an
unknown points to the others in its relation. See Duff and Reid (1978), ACM Transactions on Mathematical
Software 4.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Flags
from simeq_cli.dynamics.relations import Relations
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _, listing
from simeq_cli.model.resolver import Model

# Up to this many relations, dense arithmetic takes less time than loading SciPy does.
DENSE_LIMIT = 400


class Block(NamedTuple):
    """Relations that must be solved together, each beside the unknown that it is matched with."""

    relations: list[int]
    unknowns: list[int]


class Matching(NamedTuple):
    relation_of: dict[int, int]  # by unknown
    spare_relations: list[int]
    undetermined: list[int]

    @property
    def is_complete(self) -> bool:
        return not self.spare_relations and not self.undetermined


def block_order(model: Model) -> list[list[str]] | None:
    """The variables of each block, in an order of solution; None if the model cannot be solved.

    A block of one variable is recursive. No data are needed.
    """
    roles = model.roles
    levels = {roles.name(name): level for name in roles.behind if (level := roles.level(name))}
    try:
        system = Relations(model, levels)
    except SimeqError:
        return None
    matching = match(system, range(len(system.relations)), range(system.unknown_count))
    if not matching.is_complete:
        return None
    blocks = (block for stage in stages(system, matching) for block in stage)
    return [[system.names[unknown] for unknown in block.unknowns] for block in blocks]


def match(system: Relations, relations: Sequence[int], unknowns: Collection[int]) -> Matching:
    """Give as many relations as possible an unknown of their own, by preference that of their left sides."""
    relation_of: dict[int, int] = {}
    waiting = []
    for relation in relations:
        own = system.relations[relation].unknown
        if (
            own is not None
            and own in unknowns
            and own not in relation_of
            and own in system.incidence[relation]
        ):
            relation_of[own] = relation
        else:
            waiting.append(relation)
    spare = [relation for relation in waiting if not _augment(system, relation, unknowns, relation_of)]
    return Matching(relation_of, spare, [unknown for unknown in unknowns if unknown not in relation_of])


def check_complete(system: Relations) -> None:
    """Refuse a model whose relations cannot each be given an unknown of their own."""
    matching = match(system, range(len(system.relations)), range(system.unknown_count))
    if matching.undetermined:
        names = listing(system.names[unknown] for unknown in matching.undetermined)
        message = Message(
            "incomplete", "the system is incomplete: no relation determines {names}", names=names
        )
        raise SimeqError(message, hint=_("add an equation or an identity for {names}", names=names))
    if matching.spare_relations:
        spare = [system.relations[relation] for relation in matching.spare_relations]
        message = Message(
            "too-many-relations",
            "there are more relations than endogenous variables: none is left for {relations}",
            relations=listing(relation.label for relation in spare),
        )
        raise SimeqError(
            message, spare[0].span, _("list every endogenous variable in endog, or drop a relation")
        )


def _augment(system: Relations, start: int, unknowns: Collection[int], relation_of: dict[int, int]) -> bool:
    """Find `start` an unknown, by the shortest chain of exchanges that ends at a free one."""
    wanted_by: dict[int, int] = {}
    holds = {relation: unknown for unknown, relation in relation_of.items()}
    queue = [start]
    for relation in queue:
        for unknown in system.incidence[relation]:
            if unknown in wanted_by or unknown not in unknowns:
                continue
            wanted_by[unknown] = relation
            if unknown in relation_of:
                queue.append(relation_of[unknown])
                continue
            freed: int | None = unknown
            while freed is not None:
                relation_of[freed] = wanted_by[freed]
                freed = holds.get(wanted_by[freed])
            return True
    return False


def stages(system: Relations, matching: Matching) -> list[list[Block]]:
    """The blocks in groups. Those of one group need only earlier groups, and are solved side by side."""
    unknowns = sorted(matching.relation_of)
    place = {unknown: number for number, unknown in enumerate(unknowns)}
    edges = []
    for unknown in unknowns:
        held = system.incidence[matching.relation_of[unknown]]
        edges += [(place[unknown], place[other]) for other in held if other in place]
    labels = _strong_components(len(unknowns), edges)
    blocks: dict[int, Block] = {}
    for unknown, label in zip(unknowns, labels, strict=True):
        block = blocks.setdefault(label, Block([], []))
        block.relations.append(matching.relation_of[unknown])
        block.unknowns.append(unknown)
    sorter = TopologicalSorter(dict.fromkeys(blocks, ()))
    for user, used in edges:
        if labels[user] != labels[used]:
            sorter.add(labels[user], labels[used])
    sorter.prepare()
    ordered = []
    while ready := sorter.get_ready():
        ordered.append(sorted((blocks[label] for label in ready), key=lambda block: block.unknowns))
        sorter.done(*ready)
    return ordered


def _strong_components(size: int, edges: list[tuple[int, int]]) -> list[int]:
    """A label for each node, the same for nodes that reach each other."""
    if not size:
        return []
    rows, columns = np.array(edges).T
    if size > DENSE_LIMIT:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        graph = coo_array((np.ones(len(edges)), (rows, columns)), shape=(size, size))
        return list(connected_components(graph, connection="strong")[1].tolist())
    links = np.eye(size, dtype=bool)
    links[rows, columns] = True
    reaches = reachable(links)
    return list((reaches & reaches.T).argmax(axis=1).tolist())


def reachable(links: Flags) -> Flags:
    """Whether a chain of links leads from each node to each other. The diagonal must be true."""
    while True:
        steps = links.astype(np.float32)
        longer = steps @ steps > 0
        if (longer == links).all():
            return links
        links = longer
