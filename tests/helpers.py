"""Small seeded data, and plain formulas to check the package against."""

import json
from pathlib import Path

import numpy as np

from ridgefusion.analysis import Analysis
from ridgefusion.data.inputs import Origin
from ridgefusion.jobs.running import Runner

ROOT = Path(__file__).parent.parent
METHODS = ["ridge", "fgl", "rda"]
PENALTIES = {"ridge": (0.5, 2.0), "fgl": (1.0, 0.5), "rda": (0.2, 0.4)}


def reference(name):
    return json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text())


def fixed(method):
    shrinkage, fusion = PENALTIES[method]
    return {"method": method, "shrinkage": shrinkage, "fusion": fusion}


def blobs(seed=0, sizes=(14, 18, 12), p=5, gap=2.0):
    rng = np.random.default_rng(seed)
    parts = [
        rng.normal(size=(size, p)) @ (np.eye(p) + rng.normal(size=(p, p)) / np.sqrt(4 * p))
        + gap * rng.normal(size=p)
        for size in sizes
    ]
    return np.vstack(parts), np.repeat(np.arange(len(sizes)), sizes)


def moments(X, y):
    X, y = np.asarray(X), np.asarray(y)
    groups = [X[y == label] for label in np.unique(y)]
    covariances = [np.atleast_2d(np.cov(group.T, bias=True)) for group in groups]
    return np.array(covariances), np.array([len(group) for group in groups], dtype=float)


def dense_proba(X, means, precisions, priors):
    offsets = np.asarray(X)[None] - np.asarray(means)[:, None]
    distances = np.einsum("cni,cij,cnj->nc", offsets, precisions, offsets)
    scores = np.log(priors) + (np.linalg.slogdet(precisions)[1] - distances) / 2
    weights = np.exp(scores - scores.max(axis=1, keepdims=True))
    return weights / weights.sum(axis=1, keepdims=True)


def report_of(script, **names):
    """What an exported script prints."""
    printed = []
    exec(script, {"print": printed.append, "__name__": "script", **names})
    return printed[0]


def run(job, dataset, settings):
    return Analysis(dataset, settings, Origin({}), Runner(1, progress=False)).get(job)
