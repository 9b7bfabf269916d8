"""Groups in the sample names, as columns that the user may choose for the label."""

import numpy as np

from ..cells import Kind
from .columns import Layout
from .name_groups import name_groups, partition

NAME_GROUP = "name group"
_MOST_NAMING = 3  # columns


def with_name_groups(layout: Layout) -> Layout:
    """They are never taken unasked: they may as well be batches or subjects."""
    described = [at for at, name in enumerate(layout.names) if name in layout.described]
    known = {partition(layout.body[:, column].text()) for column in described}
    every = (groups for names in _sample_names(layout) for groups in name_groups(names))
    found = [groups for groups in every if partition(groups) not in known][:3]
    names = [NAME_GROUP, *(f"{NAME_GROUP} {count}" for count in range(2, len(found) + 1))]
    return layout.describing(names, np.array(found, dtype=object).T, True) if found else layout


def name_group_columns(layout: Layout) -> list[str]:
    return sorted(name for name in layout.offered if name.startswith(NAME_GROUP))


def _sample_names(layout: Layout) -> list[list[str]]:
    """GEO names its samples by accession, and tells of them in their titles."""
    if "title" in layout.described:
        return [layout.body[:, layout.names.index("title")].text().tolist()]
    is_id = [layout.declared.get(name) == "id" for name in layout.names]
    wordy = (layout.body.kinds == Kind.TEXT).all(axis=0)
    columns = np.flatnonzero(is_id if any(is_id) else wordy)[:50]
    every = (layout.body[:, column].text().tolist() for column in columns)
    return [names for names in every if len({*names}) > len(names) / 2][:_MOST_NAMING]
