"""What the pages share. Only this package, app.py and pages/ draw with Streamlit."""

from ..privacy import prevent_address_lookup

prevent_address_lookup()  # here, since a link straight to a page skips app.py
