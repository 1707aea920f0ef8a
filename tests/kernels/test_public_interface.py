"""A numba that was not tested gets no private hooks, and gives the same results."""

import subprocess
import sys
from pathlib import Path

import numpy as np

from extractor.kernels.by_address import by_address
from extractor.kernels.compiled import TESTED_VERSIONS, kernel
from extractor.kernels.prefetch import prefetch
from extractor.kernels.vectors import dot_product, row_adder

ROOT = Path(__file__).parents[2]
UNTESTED = """
import numba, sys
numba.__version__ = "99.0"
sys.modules["extractor.kernels.tuned"] = None  # Importing it would fail.
import extractor.acceptance.acceptance, extractor.analysis.full_method
from tests.kernels.test_public_interface import test_every_trick_agrees_with_numpy as check
check()
"""
_add, _dot = row_adder(32, [0, 3]), dot_product(32)


@kernel
def _every_trick(address, features):
    rows, weights = address[0]
    sums = np.zeros(64, np.int16)
    prefetch(rows, 1000)
    _add(sums, 16, rows, features, 1)
    return _dot(sums, 16, weights, 1)


def test_every_trick_agrees_with_numpy():
    random = np.random.default_rng(0)
    rows = random.integers(-128, 128, (6, 32), np.int8)
    weights = random.integers(-9000, 9000, (2, 32), np.int16)
    features = np.array([[0, 0], [2, 1]], np.int16)
    expected = rows[[2, 3 + 1]].sum(axis=0) @ weights[1]
    assert _every_trick(by_address((rows, weights)), features) == expected


def test_an_untested_version_does_without_the_hooks(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    subprocess.run([sys.executable, "-c", UNTESTED], cwd=ROOT, check=True)


def test_the_pinned_version_is_one_of_the_tested():
    """After `make constraints`, add the new version to them, and see that all tests pass."""
    pins = (ROOT / "constraints.txt").read_text().split()
    assert any(f"numba=={version}" in pins for version in TESTED_VERSIONS)
