"""The dashboard. Start it with: streamlit run app.py"""

from ridgefusion.ui import shell

shell.run_current_page()
