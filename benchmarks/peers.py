"""Other segmenters, as functions from a text to its tokens."""

from importlib import import_module
from importlib.util import find_spec

_LOADERS = {
    "jieba": lambda jieba: jieba.lcut,
    "rjieba": lambda rjieba: rjieba.cut,
    "wapic": lambda wapic: wapic.Segmenter().segment,
}


def load_peers(*names):
    """Those of the named peers that are installed."""
    return {name: _LOADERS[name](import_module(name)) for name in names if find_spec(name)}


def by_line(cut, text):
    return [token for line in text.splitlines() if line for token in cut(line) if token.strip()]
