"""Where the files that live outside the package are, in a checkout and in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

APP_HOME = _PACKAGE / "_app" if (_PACKAGE / "_app" / "app.py").exists() else _PACKAGE.parent
SAMPLE_DATA = APP_HOME / "sample_data"


def page_path(page: str) -> str:
    return str(APP_HOME / "pages" / f"{page}.py")
