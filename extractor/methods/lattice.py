"""Every consistent way to tag a text's pieces. A method scores the arcs; `decoder` does the rest.

A tag is `category * ROLES + role`. The pieces of one word have the same category.
"""

from typing import NamedTuple

import numpy as np

from extractor.kernels.compiled import kernel
from extractor.methods.pieces import JOINS_NEXT, JOINS_PREVIOUS, ROLES, Pieces


class Links(NamedTuple):
    """The pairs of pieces that touch, sorted by `current`."""

    previous: np.ndarray
    current: np.ndarray


class Lattice(NamedTuple):
    """A node is a piece with a tag. Paths run from the first node to the last."""

    pieces: Pieces
    links: Links
    node_pieces: np.ndarray
    node_tags: np.ndarray
    sources: np.ndarray
    """The node that each arc leaves."""
    targets: np.ndarray
    """The node that it reaches. Arcs are sorted by this."""
    arc_links: np.ndarray
    """The link that it runs along."""


def lattice_of(
    pieces: Pieces, node_pieces: np.ndarray, node_tags: np.ndarray, links: Links | None = None
) -> Lattice:
    """Nodes are sorted by piece. Every piece needs one whose role is WHOLE, an edge just one."""
    fits = node_tags & (ROLES - 1) & ~pieces.joints[node_pieces] == 0
    node_pieces, node_tags = node_pieces[fits], node_tags[fits]
    links = links or links_of(pieces)
    first_nodes = _firsts(node_pieces, len(pieces.starts))
    first_links = _firsts(links.current, len(pieces.starts))
    nodes = np.diff(first_nodes)
    arcs = np.empty((3, np.dot(nodes[links.previous], nodes[links.current])), np.int64)
    count = _connect(first_links, links.previous, first_nodes, node_tags, arcs)
    return Lattice(pieces, links, node_pieces, node_tags, *arcs[:, :count])


def links_of(pieces: Pieces) -> Links:
    by_end = np.argsort(pieces.ends[:-1], kind="stable")
    firsts = _firsts(pieces.ends[:-1], pieces.ends[-1] + 1)
    later, members = spread(firsts, pieces.starts[1:])
    return Links(by_end[members], later + 1)


def spread(firsts: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pairs (i, member), for each i and each member of the group `groups[i]`.

    The members of group g are the numbers from `firsts[g]` up to `firsts[g + 1]`.
    """
    sizes = firsts[groups + 1] - firsts[groups]
    owners = np.repeat(np.arange(len(groups)), sizes)
    return owners, np.arange(len(owners)) + (firsts[groups + 1] - np.cumsum(sizes))[owners]


def _firsts(groups: np.ndarray, count: int) -> np.ndarray:
    """Where each group would start, if `groups` were sorted."""
    return np.cumsum(np.bincount(groups + 1, minlength=count + 1))


@kernel
def _connect(
    first_links: np.ndarray,
    previous: np.ndarray,
    first_nodes: np.ndarray,
    tags: np.ndarray,
    arcs: np.ndarray,
) -> int:
    count = 0
    for piece in range(len(first_nodes) - 1):
        for target in range(first_nodes[piece], first_nodes[piece + 1]):
            # Inside a word the source must join on and share the category; else it must end a word.
            tested, wanted = JOINS_NEXT, 0
            if tags[target] & JOINS_PREVIOUS:
                tested = ~JOINS_PREVIOUS
                wanted = tags[target] & tested | JOINS_NEXT
            for link in range(first_links[piece], first_links[piece + 1]):
                for source in range(first_nodes[previous[link]], first_nodes[previous[link] + 1]):
                    if tags[source] & tested == wanted:
                        arcs[0, count], arcs[1, count], arcs[2, count] = source, target, link
                        count += 1
    return count
