"""Reading text as editors really save it."""

import codecs
from pathlib import Path


def read_text(path: Path) -> str:
    """A file's text with Unix line ends, from UTF-8, UTF-16 with a mark, or Windows-1252."""
    content = path.read_bytes()
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", errors="replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")
