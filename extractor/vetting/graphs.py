"""BERT's layers as graphs for ONNX Runtime, with the weights rounded to small integers.

Each token is scaled by itself, so a text's result does not depend on the others in its batch.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import onnxruntime
from onnx import NodeProto, TensorProto, helper, numpy_helper

Tensors = Callable[[str], np.ndarray]
"""Gives a checkpoint's tensor by its name."""

# With larger weights, the sums overflow on processors that lack VNNI.
_LARGEST_WEIGHT, _LARGEST_INPUT = 63, 127
_CONTRIBUTED = "com.microsoft"
_ERRORS_ONLY = 3


def lower_layers(tensors: Tensors, layers: range, heads: int) -> onnxruntime.InferenceSession:
    """From summed embeddings to vectors. Both are `[text, token, dimension]`."""
    graph = _Graph(tensors, heads)
    hidden = graph.normalized(graph.input("hidden"), "bert.embeddings.LayerNorm")
    for layer in layers:
        hidden = graph.layer(layer, hidden, hidden)
    return graph.session(hidden)


def upper_layers(tensors: Tensors, layers: range, heads: int) -> onnxruntime.InferenceSession:
    """From those vectors to the log probability of each token at some places of each text."""
    graph = _Graph(tensors, heads)
    hidden, places = graph.input("hidden"), graph.input("places", TensorProto.INT64)
    for layer in layers[:-1]:
        hidden = graph.layer(layer, hidden, hidden)
    hidden = graph.layer(layers[-1], graph.add("GatherND", hidden, places, batch_dims=1), hidden)
    hidden = graph.add("Gelu", graph.dense(hidden, "cls.predictions.transform.dense"))
    hidden = graph.normalized(hidden, "cls.predictions.transform.LayerNorm")
    embeddings = tensors("bert.embeddings.word_embeddings.weight")
    scores = graph.product(hidden, embeddings, tensors("cls.predictions.bias"))
    return graph.session(graph.add("LogSoftmax", scores))


class _Graph:
    """Each method adds nodes, and returns the name of their result."""

    def __init__(self, tensors: Tensors, heads: int) -> None:
        self._tensors, self._heads = tensors, heads
        self._inputs: list[Any] = []
        self._nodes: list[NodeProto] = []
        self._constants: list[TensorProto] = []

    def input(self, name: str, element: int = TensorProto.FLOAT) -> str:
        self._inputs.append(helper.make_tensor_value_info(name, element, [None] * 3))
        return name

    def add(self, operator: str, *inputs: str | np.ndarray, **attributes: Any) -> str:
        names = [each if isinstance(each, str) else self._constant(each) for each in inputs]
        result = f"node{len(self._nodes)}"
        self._nodes.append(helper.make_node(operator, names, [result], **attributes))
        return result

    def layer(self, number: int, wanted: str, hidden: str) -> str:
        """The layer's output for the `wanted` tokens, which attend to all of `hidden`."""
        name = f"bert.encoder.layer.{number}"
        attended = self.add(
            "MultiHeadAttention",
            self.dense(wanted, f"{name}.attention.self.query"),
            self.dense(hidden, f"{name}.attention.self.key"),
            self.dense(hidden, f"{name}.attention.self.value"),
            num_heads=self._heads,
            domain=_CONTRIBUTED,
        )
        hidden = self._added_to(wanted, attended, f"{name}.attention.output")
        wide = self.add("Gelu", self.dense(hidden, f"{name}.intermediate.dense"))
        return self._added_to(hidden, wide, f"{name}.output")

    def normalized(self, hidden: str, name: str) -> str:
        return self.add("LayerNormalization", hidden, *self._weights(name), epsilon=1e-12)

    def dense(self, hidden: str, name: str) -> str:
        return self.product(hidden, *self._weights(name))

    def product(self, hidden: str, weights: np.ndarray, bias: np.ndarray) -> str:
        """`hidden @ weights.T + bias`. The runtime rounds an input once for all its products."""
        scales = np.maximum(np.abs(weights).max(axis=1), 1e-9) / _LARGEST_WEIGHT
        rounded = np.rint(weights / scales[:, None]).astype(np.int8).T
        step, zero = np.array(1 / _LARGEST_INPUT, np.float32), np.array(128, np.uint8)
        largest = self.add("ReduceMax", self.add("Abs", hidden), np.array([-1]))
        small = self.add("QuantizeLinear", self.add("Div", hidden, largest), step, zero)
        product = self.add(
            "MatMulIntegerToFloat", small, rounded, step, scales, zero, domain=_CONTRIBUTED
        )
        return self.add("Add", self.add("Mul", product, largest), bias)

    def session(self, output: str) -> onnxruntime.InferenceSession:
        """It runs on its caller's thread, and several threads may call it at once."""
        outputs = [helper.make_tensor_value_info(output, TensorProto.FLOAT, None)]
        model = helper.make_model(
            helper.make_graph(self._nodes, "bert", self._inputs, outputs, self._constants),
            opset_imports=[helper.make_opsetid("", 20), helper.make_opsetid(_CONTRIBUTED, 1)],
            ir_version=9,
        ).SerializeToString()
        self._constants.clear()
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads, options.log_severity_level = 1, _ERRORS_ONLY
        return onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])

    def _added_to(self, hidden: str, update: str, name: str) -> str:
        total = self.add("Add", hidden, self.dense(update, f"{name}.dense"))
        return self.normalized(total, f"{name}.LayerNorm")

    def _weights(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        return self._tensors(f"{name}.weight"), self._tensors(f"{name}.bias")

    def _constant(self, values: np.ndarray) -> str:
        name = f"constant{len(self._constants)}"
        self._constants.append(numpy_helper.from_array(values, name))
        return name
