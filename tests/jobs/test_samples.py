"""The Libras names describe their paths."""

import numpy as np
import pytest

from ridgefusion.data.samples import SAMPLES


def paths(name):
    table = SAMPLES["libras"].table()
    return table.X[table.y == name].reshape(24, 45, 2)


def test_the_classes_keep_their_authors_order():
    names = list(dict.fromkeys(SAMPLES["libras"].table().y))
    assert (names.index("tremble") + 1, names.index("face-up curve") + 1) == (9, 15)


def test_a_tremble_stays_in_one_place():
    spans = {name: np.ptp(paths(name), axis=1).mean() for name in SAMPLES["libras"].table().classes}
    assert min(spans, key=spans.get) == "tremble"


@pytest.mark.parametrize("shape", ["zigzag", "wavy", "straight-line"])
@pytest.mark.parametrize(("direction", "axis"), [("horizontal", 0), ("vertical", 1)])
def test_a_path_travels_the_way_it_is_named(shape, direction, axis):
    each = paths(f"{direction} {shape}")
    assert np.abs(each[:, -1] - each[:, 0]).mean(axis=0).argmax() == axis


@pytest.mark.parametrize(("name", "sign"), [("face-up curve", 1), ("face-down curve", -1)])
def test_a_curve_opens_the_way_it_is_named(name, sign):
    heights = paths(name)[:, :, 1]
    assert sign * np.mean(heights[:, [0, -1]].mean(axis=1) - heights[:, 22]) > 0.05
