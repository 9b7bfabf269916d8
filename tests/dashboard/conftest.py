from dataclasses import replace

import pytest
from streamlit.components.v2 import manifest_scanner
from streamlit.runtime.pages_manager import PagesManager

from ridgefusion.jobs import explore, label_curve
from ridgefusion.stats import covariance_tests
from ridgefusion.ui import explorer as ui_explorer
from ridgefusion.ui import scene
from ridgefusion.ui.state import CHOICES
from ridgefusion.validation import plan


@pytest.fixture(autouse=True)
def quick_pages(monkeypatch, request):
    if "browser" in request.fixturenames:  # its server is another process
        return
    request.getfixturevalue("shared_fits")
    monkeypatch.setattr(plan, "SMALL_STUDY_REPEATS", 1)
    monkeypatch.setattr(label_curve, "DRAWS", 1)
    monkeypatch.setattr(label_curve, "_HIDDEN", (0.9,))
    monkeypatch.setattr(covariance_tests, "PAIRINGS", 1)
    monkeypatch.setattr(covariance_tests, "SHUFFLES", 199)
    monkeypatch.setitem(CHOICES, "repeats", replace(CHOICES["repeats"], default=3))
    monkeypatch.setattr(explore, "PART_SECONDS", (1e-9,))  # the first picture is of one cell
    monkeypatch.setattr(ui_explorer, "fill_in", lambda: None)  # the browser tests cover both
    monkeypatch.setattr(ui_explorer, "PAINT_SECONDS", 0)
    monkeypatch.setattr(scene, "fill_in", lambda *_: None)
    # As on a running server, every run goes through app.py. Else a rerun would renew each widget.
    monkeypatch.setattr(PagesManager, "is_pages_directory_enabled", False)
    # Each AppTest would search every installed package for components, and the app has none.
    monkeypatch.setattr(manifest_scanner, "scan_component_manifests", list)
