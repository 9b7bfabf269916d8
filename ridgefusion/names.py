"""Long names, cut so that they can still be told apart."""

import re

_RANK_BREAK = re.compile(r";|[|.](?=[a-z]__)")
_ACCESSIONS = re.compile(r"(?!.*__)[^;]*\d")  # "P02768;Q56G89;…", whose first is the telling one
_EMPTY_RANKS = re.compile(r"([;|.]\s*([a-z]?__|NA|unclassified|uncultured)?)+$", re.I)


def shortened(name: str, most: int) -> str:
    """A lineage, such as a taxon's, keeps its last named ranks. Any other name keeps both ends."""
    if len(name) <= most:
        return name
    if len(_RANK_BREAK.findall(name)) < 2 or _ACCESSIONS.match(name):
        head = (most - 1) // 2
        return f"{name[:head]}…{name[head + 1 - most :]}"
    name = _EMPTY_RANKS.sub("", name[-300:])
    if len(name) <= most:
        return name
    whole = _RANK_BREAK.search(name, len(name) - most)
    return "…" + (name[whole.end() :].lstrip() if whole else name[1 - most :])
