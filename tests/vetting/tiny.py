"""A tiny BERT with random weights, and a plain version of what it computes."""

import json
import math

import numpy as np
from safetensors.numpy import load_file, save_file

from extractor.results import KINDS
from extractor.training.vetting.fitting import fit_head
from extractor.vetting.contexts import Context
from extractor.vetting.encoder import Encoder
from extractor.vetting.head import NO_WORD, READ_KINDS
from extractor.vetting.weights import FILE, Joining, Weights, save_weights
from tests.stream.harness import SAMPLE_FEED

WIDTH, LAYERS, HEADS = 32, 4, 2
# The head counts twice as much as the evidence, and alone decides the kind.
JOINING = Joining(np.array([1.0, 2.0, 0.0]), np.eye(NO_WORD + len(KINDS), NO_WORD))


def make_encoder(folder, characters, seed=0):
    chance, tensors = np.random.default_rng(seed), {}
    tokens = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *sorted(set(characters) - set(" \n"))]

    def draw(name, *shape, mean=0, size=0.1):
        tensors[name] = chance.normal(mean, size, shape).astype(np.float32)

    def dense(name, outputs=WIDTH, inputs=WIDTH):
        draw(f"{name}.weight", outputs, inputs)
        draw(f"{name}.bias", outputs)

    def norm(name):
        draw(f"{name}.LayerNorm.gamma", WIDTH, mean=1)
        draw(f"{name}.LayerNorm.beta", WIDTH)

    draw("bert.embeddings.word_embeddings.weight", len(tokens), WIDTH, size=0.5)
    draw("bert.embeddings.position_embeddings.weight", 64, WIDTH)
    draw("bert.embeddings.token_type_embeddings.weight", 2, WIDTH)
    norm("bert.embeddings")
    for layer in (f"bert.encoder.layer.{number}" for number in range(LAYERS)):
        for part in ("self.query", "self.key", "self.value", "output.dense"):
            dense(f"{layer}.attention.{part}")
        norm(f"{layer}.attention.output")
        dense(f"{layer}.intermediate.dense", outputs=2 * WIDTH)
        dense(f"{layer}.output.dense", inputs=2 * WIDTH)
        norm(f"{layer}.output")
    dense("cls.predictions.transform.dense")
    norm("cls.predictions.transform")
    draw("cls.predictions.bias", len(tokens))
    folder.mkdir(exist_ok=True)
    save_file(tensors, folder / "model.safetensors")
    (folder / "vocab.txt").write_text("\n".join(tokens) + "\n", encoding="utf-8")
    config = {"num_hidden_layers": LAYERS, "num_attention_heads": HEADS}
    (folder / "config.json").write_text(json.dumps(config))
    return folder


def teach(folder, taught):
    """Puts a head beside the encoder that knows each context's kind, or that it is `junk`."""
    encoder, classes = Encoder(folder), [*READ_KINDS, "junk"]
    labels = np.array([classes.index(label) for label in taught.values()])
    repeated = np.resize(np.arange(len(taught)), 8000)
    head = fit_head(encoder.vectors(list(taught))[repeated], labels[repeated])
    save_weights(Weights(encoder.fingerprint, head, JOINING), folder / FILE)


def for_sample_news(folder):
    """It knows the sample's characters, and takes everything for a place."""
    make_encoder(folder, SAMPLE_FEED.read_text("utf-8"))
    teach(folder, {Context("到", "澜屿市", "的"): "place", Context("", "鹭汀岛", "上"): "place"})
    return folder


def plainly(folder, ids):
    """Each layer's vectors of one text, and the log probabilities of the tokens at each place."""
    tensors = load_file(folder / "model.safetensors")
    config = json.loads((folder / "config.json").read_bytes())
    embeddings = tensors["bert.embeddings.word_embeddings.weight"]

    def dense(x, name):
        return x @ tensors[f"{name}.weight"].T + tensors[f"{name}.bias"]

    def norm(x, name):
        x = (x - x.mean(1, keepdims=True)) / x.std(1, keepdims=True)
        return x * tensors[f"{name}.LayerNorm.gamma"] + tensors[f"{name}.LayerNorm.beta"]

    def gelu(x):
        return x * (1 + np.vectorize(math.erf)(x / 2**0.5)) / 2

    def softmax(x):
        return np.exp(x) / np.exp(x).sum(1, keepdims=True)

    x = embeddings[ids] + tensors["bert.embeddings.position_embeddings.weight"][: len(ids)]
    x = norm(x + tensors["bert.embeddings.token_type_embeddings.weight"][0], "bert.embeddings")
    layers, count = [], config["num_attention_heads"]
    for layer in (f"bert.encoder.layer.{n}" for n in range(config["num_hidden_layers"])):
        parts = (dense(x, f"{layer}.attention.self.{part}") for part in ("query", "key", "value"))
        heads = zip(*(np.hsplit(part, count) for part in parts), strict=True)
        attended = np.hstack([softmax(q @ k.T / len(q.T) ** 0.5) @ v for q, k, v in heads])
        name = f"{layer}.attention.output"
        x = norm(x + dense(attended, f"{name}.dense"), name)
        wide = gelu(dense(x, f"{layer}.intermediate.dense"))
        x = norm(x + dense(wide, f"{layer}.output.dense"), f"{layer}.output")
        layers.append(x)
    x = norm(gelu(dense(x, "cls.predictions.transform.dense")), "cls.predictions.transform")
    return layers, np.log(softmax(x @ embeddings.T + tensors["cls.predictions.bias"]))
