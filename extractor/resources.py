"""Where the files that ship with the package are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries rules/ and config/ inside the package; a checkout has them beside it.
_DATA = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent

RULES = _DATA / "rules"
DEFAULT_SETTINGS = _DATA / "config" / "defaults"
SHIPPED_MODEL = _PACKAGE / "models" / "default"
FOLDING_TABLE = _PACKAGE / "models" / "folding.txt"
