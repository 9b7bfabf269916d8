"""The scripts and styles that run in the browser. They are shipped as written, with no build."""

import re
from functools import cache
from importlib.resources import files

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.MULTILINE)


@cache
def source(name: str) -> str:
    """With any file that it imports written in place, since a page can fetch nothing."""
    text = (files(__name__) / name).read_text("utf-8")
    return _IMPORT.sub(lambda found: source(found[1]), text)
