"""Named arrays as one stream: a line of JSON with the names, then each as NumPy saves it."""

import io
import json
from typing import Any

import lz4.frame
import numpy as np

from extractor.acceptance.batch import Arrays

_CHUNK_BYTES = 1 << 20


def write_arrays(stream: Any, arrays: Arrays) -> None:
    with lz4.frame.open(stream, "wb", content_checksum=True) as compressed:
        compressed.write(json.dumps(list(arrays)).encode() + b"\n")
        for array in arrays.values():
            # np.save would make several copies of up to 16 MB.
            array = np.require(array, requirements="C")
            header = np.lib.format.header_data_from_array_1_0(array)
            np.lib.format.write_array_header_2_0(compressed, header)
            content = array.reshape(-1).view(np.uint8).data
            for start in range(0, len(content), _CHUNK_BYTES):
                compressed.write(content[start : start + _CHUNK_BYTES])


def read_arrays(stream: Any) -> Arrays:
    with lz4.frame.open(stream) as compressed:
        names = json.loads(compressed.readline())
        return {name: np.lib.format.read_array(compressed) for name in names}


def pack(arrays: Arrays) -> bytes:
    packed = io.BytesIO()
    write_arrays(packed, arrays)
    return packed.getvalue()
