"""The app calls nobody. The network is stubbed, so a failure here sends nothing either."""

import subprocess
import sys

import pytest

from tests.helpers import ROOT

SCRIPT = """
import socket
import streamlit.web.cli
from streamlit import config, net_util
from streamlit.web import bootstrap
from streamlit.web.server.server_util import is_url_from_allowed_origins

calls = []

def record(*arguments, **options):
    calls.append(arguments)
    raise OSError("stubbed")

socket.getaddrinfo = socket.socket.connect = socket.socket.connect_ex = record
net_util.get_internal_ip = lambda: "127.0.0.1"
streamlit.web.cli.main = lambda: None
{start}
config.set_option("server.address", "0.0.0.0")
config.set_option("server.headless", True)
assert not is_url_from_allowed_origins("http://elsewhere.invalid")
bootstrap._print_url(False)
print(len(calls))
"""


@pytest.mark.parametrize(
    ("start", "calls_out"),
    [
        ("", True),  # Streamlit alone, which shows that the stub would notice
        ("from ridgefusion.cli import main; main(['app'])", False),
        ("import ridgefusion.ui", False),
    ],
)
def test_the_outside_address_is_not_looked_up(start, calls_out):
    command = [sys.executable, "-c", SCRIPT.format(start=start)]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert (int(printed.split()[-1]) > 0) == calls_out
