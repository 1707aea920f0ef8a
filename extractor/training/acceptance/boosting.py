"""Grows trees with LightGBM, and turns them into the arrays that acceptance runs."""

from typing import Any

import numpy as np

from extractor.acceptance.trees import DEPTH, FORKS, Forest

_OPTIONS = {
    "max_depth": DEPTH,
    "max_bin": 31,
    "feature_fraction": 0.3,
    "use_missing": False,
    "deterministic": True,
    "force_col_wise": True,
    "feature_pre_filter": False,
    "seed": 0,
    "verbose": -1,
}


def boost(
    rows: np.ndarray,
    names: list[str],
    labels: np.ndarray,
    weights: np.ndarray,
    start: np.ndarray,
    **options: Any,
) -> Forest:
    """Trees that correct the log odds `start`, which has a column for each output."""
    import lightgbm

    outputs = start.shape[1]
    objective = "cross_entropy" if outputs == 1 else "multiclass"
    options = _OPTIONS | options | {"objective": objective, "num_class": outputs}
    data = lightgbm.Dataset(
        rows, labels, weight=weights, init_score=start.squeeze(), params=options
    )
    trees = lightgbm.train(options, data).dump_model()["tree_info"]
    forest = _blank(np.array(names), np.arange(len(trees)) % outputs)
    for number, tree in enumerate(trees):
        _copy(tree["tree_structure"], forest, number, 0)
    return forest


def _copy(node: dict[str, Any], forest: Forest, tree: int, fork: int) -> None:
    """A leaf above the last level is repeated on both sides of a fork that decides nothing."""
    if fork >= FORKS:
        forest.leaves[tree, fork - FORKS] = node["leaf_value"]
        return
    forest.columns[tree, fork] = node.get("split_feature", 0)
    forest.thresholds[tree, fork] = node.get("threshold", 0)
    _copy(node.get("left_child", node), forest, tree, 2 * fork + 1)
    _copy(node.get("right_child", node), forest, tree, 2 * fork + 2)


def constant_forest(log_odds: list[float]) -> Forest:
    forest = _blank(np.array(["length"]), np.arange(len(log_odds)))
    forest.leaves[:] = np.array(log_odds)[:, None]
    return forest


def summed(*forests: Forest) -> Forest:
    """One forest that gives the sum of these."""
    names = np.unique(np.concatenate([forest.names for forest in forests]))
    renamed = [
        forest._replace(
            columns=np.searchsorted(names, forest.names)[forest.columns].astype(np.uint16)
        )
        for forest in forests
    ]
    return Forest(
        names, *(np.concatenate(arrays) for arrays in list(zip(*renamed, strict=True))[1:])
    )


def _blank(names: np.ndarray, outputs: np.ndarray) -> Forest:
    size = len(outputs)
    columns, thresholds = np.zeros((size, FORKS), np.uint16), np.zeros((size, FORKS), np.float32)
    leaves = np.zeros((size, FORKS + 1), np.float32)
    return Forest(names, columns, thresholds, leaves, outputs.astype(np.uint8))
