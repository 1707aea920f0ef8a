"""How strongly a word's counts differ between two sides. Arrays have a row for each side."""

import numpy as np


def contrast(documents: np.ndarray, occurrences: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each word's keyness and ratio, by the count that differs less; no keyness if they disagree.

    By occurrences alone, one article could make a keyword. By documents alone, all common words
    would be typical of the side with the shorter ones.
    """
    by_documents, by_occurrences = log_likelihood(documents), log_likelihood(occurrences)
    documents_decide = abs(by_documents) <= abs(by_occurrences)
    keyness = np.where(documents_decide, by_documents, by_occurrences)
    return (
        np.where(by_documents * by_occurrences > 0, keyness.round(2), 0),
        np.where(documents_decide, _ratios(documents), _ratios(occurrences)),
    )


def log_likelihood(counts: np.ndarray) -> np.ndarray:
    """Dunning's G², negative where the word has the smaller share of the first side's counts."""
    sizes = counts.sum(axis=1, keepdims=True, dtype=float)
    cells = np.array([counts, sizes - counts])
    expected = cells.sum(axis=1, keepdims=True) * sizes / max(sizes.sum(), 1)
    excess = np.divide(cells, expected, out=np.ones_like(cells), where=cells > 0)
    sign = np.sign(counts[0] * sizes[1] - counts[1] * sizes[0])
    return sign * 2 * (cells * np.log(excess)).sum(axis=(0, 1))


def _ratios(counts: np.ndarray) -> np.ndarray:
    shares = np.maximum(counts, 0.5) / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    return shares[0] / shares[1]
