"""Build the wheel, install it in a clean environment, and use it from outside the checkout."""

import json
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from ridgefusion.ui.shell import title_of

from .browser import PAGES, ROOT, launch, serve, visit


def run(*command: object, folder: Path) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def build_wheel(folder: Path) -> Path:
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT, folder=folder)
    wheel = next(folder.glob("*.whl"))
    packed = set(zipfile.ZipFile(wheel).namelist())
    found = (path for kind in ("py", "js", "css") for path in ROOT.glob(f"ridgefusion/**/*.{kind}"))
    sources = {path.relative_to(ROOT).as_posix() for path in found}
    missing = (
        sources | {"ridgefusion/py.typed", "ridgefusion/_app/.streamlit/config.toml"}
    ) - packed
    if missing:
        sys.exit(f"The wheel lacks {sorted(missing)}; see the package list in pyproject.toml.")
    return wheel


def check(folder: Path, requirement: object) -> None:
    run(sys.executable, "-m", "venv", "clean", folder=folder)
    run(folder / "clean/bin/pip", "install", "--quiet", "--no-compile", requirement, folder=folder)
    command = str(folder / "clean/bin/ridgefusion")
    shutil.copy(ROOT / "sample_data/wine.csv", folder)
    result = json.loads(
        run(command, "analyze", "wine.csv", "--json", "--out", "out", folder=folder)
    )
    assert result["errors"] < 0.1 * result["n_test"], result

    with (
        serve([command, "app", "--no-browser", "--port"], folder) as address,
        sync_playwright() as driver,
    ):
        page = launch(driver).new_page()
        for name in reversed(PAGES):
            visit(page, address, name)
            assert page.get_by_role("heading", level=1).inner_text().startswith(title_of(name))
            assert not page.locator(
                "[data-testid=stException], [data-testid=stAlertContentError]"
            ).count(), name
            assert not page.get_by_test_id("stAppDeployButton").count(), (
                "the settings were not shipped"
            )
        assert "misclassified: an error" in page.inner_text("body")
    print(f"The installed package classifies a file and serves all {len(PAGES)} pages.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        # An argument, such as a git address, is installed instead of the wheel.
        check(Path(temporary), sys.argv[1] if sys.argv[1:] else build_wheel(Path(temporary)))
