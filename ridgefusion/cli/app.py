"""``ridgefusion app``."""

import sys
import threading
import time
from argparse import Namespace
from importlib import import_module

from ..locations import APP_HOME
from ..privacy import prevent_address_lookup


def _warm_up() -> None:
    """Streamlit runs none of the app until its first visitor comes."""
    time.sleep(1)  # it has its own modules to load first
    import_module("ridgefusion.ui.warming").start()


def run(given: Namespace) -> None:
    """Streamlit takes its other settings from the .streamlit folder beside app.py."""
    from streamlit.web.cli import main

    prevent_address_lookup()
    threading.Thread(target=_warm_up, daemon=True).start()
    flags = [f"--server.address={given.address}"]
    if given.port:
        flags.append(f"--server.port={given.port}")
    if given.no_browser:
        flags.append("--server.headless=true")
    sys.argv = ["streamlit", "run", str(APP_HOME / "app.py"), *flags]
    main()
