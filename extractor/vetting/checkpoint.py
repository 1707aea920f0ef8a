"""The encoder's files: where they are, how they are fetched, and what they hold."""

import hashlib
import json
import logging
from pathlib import Path

import huggingface_hub
import numpy as np
from safetensors import SafetensorError, safe_open

from extractor.errors import NewwordsError

log = logging.getLogger(__name__)

ENCODER = "google-bert/bert-base-chinese"
CONFIG, VOCABULARY, WEIGHTS = FILES = "config.json", "vocab.txt", "model.safetensors"
SPECIAL_TOKENS = "[CLS]", "[SEP]", "[MASK]", "[UNK]"


def fetch_encoder() -> Path:
    """Its folder in Hugging Face's cache. The hub is asked only for files that are not there."""
    paths = [huggingface_hub.try_to_load_from_cache(ENCODER, name) for name in FILES]
    if all(isinstance(path, str) for path in paths):
        return Path(str(paths[0])).parent
    hub = huggingface_hub.constants.ENDPOINT
    log.warning("downloading the encoder %s (400 MB, Apache 2.0) from %s, once", ENCODER, hub)
    # It would warn at each of its own attempts.
    logging.getLogger("huggingface_hub").setLevel(logging.ERROR)
    try:
        fetched = [huggingface_hub.hf_hub_download(ENCODER, name) for name in FILES]
    except Exception as error:  # Its errors have no common base, and vary with its HTTP client.
        cause = str(error.__cause__ or error).strip().partition("\n")[0].rstrip(".")
        raise NewwordsError(
            f"cannot download {ENCODER} from {hub} ({cause}); set HF_ENDPOINT to a mirror, or "
            f"give --encoder a folder with its {', '.join(FILES)}"
        ) from error
    return Path(fetched[0]).parent


class Checkpoint:
    """A BERT for masked language modelling, as the library `transformers` saves one."""

    def __init__(self, folder: Path) -> None:
        if missing := [name for name in FILES if not (folder / name).is_file()]:
            lack = f"it lacks {', '.join(missing)}" if folder.is_dir() else "it is no folder"
            raise NewwordsError(f"{folder}: not the encoder {ENCODER}, since {lack}")
        self.folder, self._digests = folder, dict[str, bytes]()
        try:
            config = json.loads((folder / CONFIG).read_bytes())
            self.layers = int(config["num_hidden_layers"])
            self.heads = int(config["num_attention_heads"])
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise NewwordsError(f"{folder / CONFIG}: not a BERT's settings: {error!r}") from error
        try:
            self.tokens = (folder / VOCABULARY).read_text("utf-8-sig").rstrip("\n").split("\n")
        except (OSError, ValueError) as error:
            raise NewwordsError(f"{folder / VOCABULARY}: cannot be read: {error}") from error
        if not set(SPECIAL_TOKENS) <= set(self.tokens):
            raise NewwordsError(f"{folder / VOCABULARY}: not a BERT's vocabulary")

    def tensor(self, name: str) -> np.ndarray:
        older = name.replace("Norm.weight", "Norm.gamma").replace("Norm.bias", "Norm.beta")
        try:
            # Opened for each tensor, so that the whole file never stays in memory.
            with safe_open(self.folder / WEIGHTS, "numpy") as file:
                names = file.keys()
                values = file.get_tensor(older if older in names else name)
        except (OSError, SafetensorError, TypeError) as error:
            path = self.folder / WEIGHTS
            raise NewwordsError(f"{path}: damaged, or not {ENCODER}: {error}") from error
        self._digests[name] = hashlib.sha256(values).digest()
        return values.astype(np.float32, copy=False)

    def fingerprint(self) -> str:
        """Of the vocabulary and the tensors read so far, however the file names or orders them."""
        digest = hashlib.sha256("\n".join([str(self.heads), *self.tokens]).encode())
        for name in sorted(self._digests):
            digest.update(self._digests[name])
        return digest.hexdigest()[:16]
