"""``ridgefusion app``."""

import sys
from argparse import Namespace

from ..locations import APP_HOME
from ..privacy import prevent_address_lookup


def run(given: Namespace) -> None:
    """Streamlit takes its other settings from the .streamlit folder beside app.py."""
    from streamlit.web.cli import main

    prevent_address_lookup()
    flags = [f"--server.address={given.address}"]
    if given.port:
        flags.append(f"--server.port={given.port}")
    if given.no_browser:
        flags.append("--server.headless=true")
    sys.argv = ["streamlit", "run", str(APP_HOME / "app.py"), *flags]
    main()
