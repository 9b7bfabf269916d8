"""``ridgefusion app``."""

import gc
import logging
import sys
import threading
import time
from argparse import Namespace
from importlib import import_module

from streamlit import runtime
from streamlit.web.cli import main

from ..locations import APP_HOME
from ..parallel import load
from ..privacy import prevent_address_lookup


def _warm_up() -> None:
    """Streamlit runs none of the app until its first visitor comes."""
    while not runtime.exists():  # the browser needs its page first
        time.sleep(0.01)
    load("ridgefusion.ui.shell")
    gc.unfreeze()  # or the data of a visitor who came meanwhile could never be freed
    import_module("ridgefusion.ui.warming").start()


def run(given: Namespace) -> None:
    """Streamlit takes its other settings from the .streamlit folder beside app.py."""
    prevent_address_lookup()
    threading.Thread(target=_warm_up, daemon=True).start()
    flags = [f"--server.address={given.address}"]
    if given.port:
        flags.append(f"--server.port={given.port}")
    if given.no_browser:
        flags.append("--server.headless=true")
    sys.argv = ["streamlit", "run", str(APP_HOME / "app.py"), *flags]
    try:
        main()
    finally:  # or joblib would print a traceback for each task that is still under way
        logging.getLogger("concurrent.futures").disabled = True
