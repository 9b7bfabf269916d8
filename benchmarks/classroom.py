"""Thirty visitors at once, and the server's memory over many visits.

Each visitor is a websocket that asks for a page as a browser does, so drawing is not counted.
"""

import asyncio
import time
from collections.abc import Iterator
from contextlib import contextmanager

import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect

from scripts.browser import serve
from scripts.markdown import table

from .measure import unit

VISITORS = 30
TARGET = 10_000
VISITS, EVERY = 400, 100


async def first_chart(address: str, page: str, query: str) -> float:
    """The clock when the first chart arrives. The visitor stays until the page is whole."""
    url, seen = address.replace("http", "ws") + "/_stcore/stream", None
    async with connect(
        url, max_size=None, open_timeout=120, ping_interval=None, proxy=None
    ) as link:
        request = BackMsg()
        request.rerun_script.page_name, request.rerun_script.query_string = page, query
        await link.send(request.SerializeToString())
        async for data in link:
            assert isinstance(data, bytes)
            message = ForwardMsg.FromString(data)
            if seen is None and message.delta.new_element.HasField("plotly_chart"):
                seen = time.perf_counter()
            if message.HasField("script_finished") and not message.script_finished:
                break
    if seen is None:
        raise RuntimeError(f"The page {page}?{query} drew no chart.")
    return seen


def crowd(address: str, page: str, queries: list[str]) -> list[float]:
    """How long each waits, when all ask at once."""

    async def everyone() -> list[float]:
        return await asyncio.gather(*(first_chart(address, page, query) for query in queries))

    started = time.perf_counter()
    return [seen - started for seen in asyncio.run(everyone())]


@contextmanager
def warm_server() -> Iterator[tuple[str, psutil.Process]]:
    """One that has shown another sample, so that its imports are done."""
    others = psutil.Process().children()
    with serve() as address:
        crowd(address, "tuning", ["data=wine"])
        [server] = set(psutil.Process().children()) - set(others)
        yield address, server


def run() -> str:
    with warm_server() as (address, server):
        rows = []
        for name, target in (("Nobody has asked for the fit yet", TARGET), ("It is there", None)):
            one, waits = unit(), crowd(address, "tuning", ["data=libras"] * VISITORS)
            last = max(waits) / one
            verdict = f"{target:,}{' (**missed**)' if last > target else ''}" if target else ""
            rows.append([name, f"{min(waits):.1f}", f"{max(waits):.1f}", f"{last:,.0f}", verdict])
        megabytes = []
        for done in range(10, VISITS + 1, 10):
            # A new seed is a new fit, which is the worst case for what the server keeps.
            seeds = range(done - 10, done)
            crowd(address, "tuning", [f"data=wine&method=rda&seed={seed}" for seed in seeds])
            if done % EVERY == 0:
                megabytes.append(f"{server.memory_info().rss / 1e6:,.0f}")
    heads = ["Libras swings", "First visitor, seconds", "Last, seconds", "Last, units", "Target"]
    visits = [f"{done:,}" for done in range(EVERY, VISITS + 1, EVERY)]
    return table(heads, rows) + "\n" + table(["Visits", *visits], [["Server MB", *megabytes]])
