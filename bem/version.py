"""The program's version, and a digest of its text."""

from hashlib import sha256
from pathlib import Path

__version__ = "0.1.0"


def source_digest(folder: Path) -> str:
    """Stands for every Python file under `folder`, however deep, and whatever its line endings."""
    sources = {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.py")}
    texts = (name.encode() + text.replace(b"\r\n", b"\n") for name, text in sorted(sources.items()))
    return sha256(b"\0".join(texts)).hexdigest()
