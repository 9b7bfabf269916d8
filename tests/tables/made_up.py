"""Random tables with and without subjects. Run this module to measure how often they are found."""

import itertools
from collections import Counter

import numpy as np
import pandas as pd

from ridgefusion import read_table

SUBJECT_NAMES = [
    *("subject", "Subject ID", "subj", "patient_id", "PatientNo", "Patient #", "participant"),
    *("MouseID", "animal", "donor", "Speaker_Number", "USUBJID", "pid", "Proband", "id_paciente"),
]
STEMS = [
    "{s}_{r}",
    "phon_R01_S{s:02}_{r}",
    "s{s}-rep{r}.wav",
    "S{s}R{r}",
    "data/p{s}/take{r}.csv",
    "M{s}{letter}",
    "rec{r}_sub{s}",
    "P{s} ({r})",
]
SPELLINGS = ["named", "id", "other name", "stem", "headerless number", "headerless code"]
DESIGNS = ["nested", "nested, no likeness", "paired"]


def _finished(frame, rng, header):
    order = rng.choice(["as made", "by class", "shuffled"])
    if order == "by class":
        frame = frame.sort_values("class", kind="stable")
    elif order == "shuffled":
        frame = frame.sample(frac=1, random_state=rng.integers(1000))
    return frame, frame.to_csv(index=False, header=header).encode()


def _measurements(rng, y, effect=0.0):
    p = rng.choice([4, 10, 30, 120])
    X = rng.normal(size=(len(y), p)) + effect + rng.normal(size=(y.max() + 1, p))[y] * rng.random()
    X += rng.normal(size=(len(y), 1)) * rng.normal(size=p) * rng.choice([0, 0.7])
    return np.exp(X / 2) if rng.random() < 0.3 else X


def _frame(name, values, X, y):
    frame = pd.DataFrame(X.round(3)).add_prefix("x")
    frame.insert(0, name, values)
    return frame.assign(**{"class": np.array(["ctl", "trt", "mix"])[y]})


def with_subjects(seed, spelling, design):
    """The file, and each row's true subject."""
    rng = np.random.default_rng(seed)
    n_classes, count = rng.choice([2, 3]), rng.integers(12, 40)
    if design == "paired":
        sizes = np.full(count, n_classes * rng.integers(1, 4))
    else:
        sizes = rng.integers(2, 8, size=count if rng.random() < 0.4 else 1) * np.ones(count, int)
    subject = np.repeat(np.arange(count), sizes)
    repeat = np.concatenate([np.arange(size) for size in sizes])
    classes = np.arange(count) % n_classes
    classes = np.sort(classes) if rng.random() < 0.5 else rng.permutation(classes)
    y = repeat % n_classes if design == "paired" else classes[subject]
    X = _measurements(rng, y)
    if design != "nested, no likeness":
        X += rng.normal(size=(count, X.shape[1]))[subject] * rng.uniform(0.7, 2) * X.std(axis=0)
    numbers = subject + rng.choice([1, 101])
    codes = [f"K{number:03}" for number in numbers]
    name, values = "first", codes if "code" in spelling else numbers
    if spelling == "stem":
        name, form = rng.choice(["name", "file", "ID", "MouseID"]), rng.choice(STEMS)
        pairs = zip(numbers, repeat, strict=True)
        values = [form.format(s=s, r=r + 1, letter=chr(97 + r)) for s, r in pairs]
    elif "headerless" not in spelling:
        names = {"named": SUBJECT_NAMES, "id": ["id", "ID"], "other name": ["kasus", "vzorek"]}
        name, values = rng.choice(names[spelling]), codes if rng.random() < 0.5 else numbers
    frame, data = _finished(_frame(name, values, X, y), rng, "headerless" not in spelling)
    return data, subject[frame.index]


def _graded(rng, X, y, levels):
    return np.digitize(X[:, 0] + y, np.quantile(X[:, 0] + y, np.linspace(0, 1, levels + 1)[1:-1]))


def _counted_in_class(y):
    return pd.Series(y).groupby(y).cumcount() + 1


# Each gives a first column that repeats, or has a stem, but holds no subjects.
PLAIN = {
    "class_number": lambda rng, X, y: [
        f"{'abc'[c]}_{i}" for c, i in zip(y, _counted_in_class(y), strict=True)
    ],
    "sample_number": lambda rng, X, y: [f"sample_{i + 1}" for i in range(len(y))],
    "well": lambda rng, X, y: [f"{chr(65 + i // 12)}{i % 12 + 1:02}" for i in range(len(y))],
    "plate_well": lambda rng, X, y: [f"plate{i // 10 + 1}_w{i % 10}" for i in range(len(y))],
    "year_number": lambda rng, X, y: [f"{rng.integers(2010, 2020)}-{i}" for i in range(len(y))],
    "age": lambda rng, X, y: (50 + 6 * (X[:, 0] + y) + rng.normal(size=len(y))).astype(int),
    "count": lambda rng, X, y: rng.poisson(3 + 6 * y),
    "decile": lambda rng, X, y: _graded(rng, X, y, 10),
    "score": lambda rng, X, y: 6 * y + rng.integers(6, size=len(y)),
    "dose": lambda rng, X, y: _counted_in_class(y) % 6 + 1,
    "colour": lambda rng, X, y: np.array(["red", "tan", "blue", "grey", "pink", "jade", "gold"])[
        _graded(rng, X, y, rng.integers(3, 8))
    ],
    "code": lambda rng, X, y: [f"A4{level}" for level in rng.integers(10, size=len(y))],
}


def without_subjects(seed, kind):
    rng = np.random.default_rng(seed)
    n_classes = rng.choice([2, 3])
    y = np.repeat(np.arange(n_classes), rng.choice([6, 12, 30, 60]))
    X = _measurements(rng, y)
    first = np.asarray(PLAIN[kind](rng, X, y))
    if kind == "dose":
        X += first[:, None] * rng.normal(size=X.shape[1]) / 2
    frame = _frame("id" if "_" in kind else kind, first, X, y)
    if rng.random() < 0.3:
        return frame.sort_values(frame.columns[0]).to_csv(index=False).encode(), "class"
    header = rng.random() < 0.5
    return _finished(frame, rng, header)[1], "class" if header else str(frame.shape[1])


def outcome(table, truth=None):
    if table.groups is None:
        asked = [note for note in table.notes if note.startswith("Some rows share")]
        return "warned" if any(note.level == "warning" for note in asked) else "none"
    same = truth is not None and (pd.factorize(table.groups)[0] == pd.factorize(truth)[0]).all()
    return "found" if same else "wrong"


def main(n_tables=50):
    seeds = range(1000, 1000 + 2 * n_tables)  # not those that the rules were worked out on
    for spelling, design in itertools.product(SPELLINGS, DESIGNS):
        tables = (with_subjects(seed, spelling, design) for seed in seeds[:n_tables])
        counts = Counter(outcome(read_table(data), truth) for data, truth in tables)
        print(f"{spelling}, {design}: {dict(counts)}")
    for kind in PLAIN:
        tables = (without_subjects(seed, kind) for seed in seeds)
        counts = Counter(outcome(read_table(data, label=label)) for data, label in tables)
        print(f"no subjects, {kind}: {dict(counts)}")


if __name__ == "__main__":
    main()
