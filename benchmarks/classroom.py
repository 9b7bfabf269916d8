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

VISITORS = 30
EARLY, VISITS = 100, 400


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
        cold, warm = (max(crowd(address, "tuning", ["data=libras"] * VISITORS)) for _ in range(2))
        megabytes = {}
        for done in range(10, VISITS + 1, 10):
            # A new seed is a new fit, which is the worst case for what the server keeps.
            seeds = range(done - 10, done)
            crowd(address, "tuning", [f"data=wine&method=rda&seed={seed}" for seed in seeds])
            megabytes[done] = server.memory_info().rss / 1e6
    return (
        f"The last has a chart after {cold:.1f} s, or after {warm:.1f} s if the fit is already "
        f"there. The server holds {megabytes[EARLY]:,.0f} MB after {EARLY} further visits, each "
        f"with a fit of its own, and {megabytes[VISITS]:,.0f} MB after {VISITS}.\n"
    )
