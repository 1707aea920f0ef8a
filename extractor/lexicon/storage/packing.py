"""Named arrays as one stream: a line of JSON with the names, then each as NumPy saves it."""

import io
import json
from typing import Any

import lz4.frame
import numpy as np

from extractor.acceptance.batch import Arrays


def write_arrays(stream: Any, arrays: Arrays) -> None:
    with lz4.frame.open(stream, "wb", content_checksum=True) as compressed:
        compressed.write(json.dumps(list(arrays)).encode() + b"\n")
        for array in arrays.values():
            np.lib.format.write_array(compressed, array, allow_pickle=False)


def read_arrays(stream: Any) -> Arrays:
    with lz4.frame.open(stream) as compressed:
        names = json.loads(compressed.readline())
        return {name: np.lib.format.read_array(compressed) for name in names}


def pack(arrays: Arrays) -> bytes:
    packed = io.BytesIO()
    write_arrays(packed, arrays)
    return packed.getvalue()
