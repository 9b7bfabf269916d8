"""Made-up studies whose truth is known: a real effect, or one that comes from the design."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

SHARES = ((1, 1), (3, 1), (1, 1, 1))
ARTEFACTS = (
    *("cohort", "plates", "date", "order", "age", "dilution", "blanks"),
    *("replicates", "shuffled replicates", "windows"),
)
_START = pd.Timestamp("2025-01-06")


@dataclass
class Study:
    """The seed sets the classes, the size, the width, and whether subjects have two rows."""

    seed: int

    def __post_init__(self) -> None:
        self.rng = np.random.default_rng([20, self.seed])
        self.shares = SHARES[self.seed % len(SHARES)]
        self.rows_each = 1 + self.seed // len(SHARES) % 2
        self.n_subjects = int(self.rng.choice([36, 48, 60]))
        self.width = int(self.rng.choice([25, 50, 100]))

    def base(self, n_subjects: int | None = None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Noise, sorted by class; each row's class; and each row's subject."""
        count = n_subjects or self.n_subjects
        classes = np.sort(np.resize(np.repeat(range(len(self.shares)), self.shares), count))
        subjects = np.repeat(np.arange(count), self.rows_each)
        X = self.rng.normal(size=(count, self.width))[subjects]
        if self.rows_each > 1:
            X = 0.8 * X + 0.6 * self.rng.normal(size=X.shape)
        return X, classes[subjects], subjects

    def frame(
        self, X: np.ndarray, y: np.ndarray, subjects: np.ndarray, **side: object
    ) -> pd.DataFrame:
        columns = {"class": np.array(["ash", "beech", "cedar"])[y], **side}
        if len(np.unique(subjects)) < len(subjects):
            columns["subject"] = [f"s{each}" for each in subjects]
        return pd.DataFrame(X).add_prefix("m").join(pd.DataFrame(columns))

    def following(self, y: np.ndarray, subjects: np.ndarray, share: float) -> np.ndarray:
        """A category that is the class for this share of the subjects, and random for the rest."""
        count = subjects.max() + 1
        other = self.rng.integers(len(self.shares), size=count)[subjects]
        return np.where(self.rng.random(count)[subjects] < share, y, other)

    def artefact(self, kind: str) -> pd.DataFrame:
        """The classes do not differ, but for this fault of the design."""
        if kind in ("replicates", "shuffled replicates", "windows"):
            return self._replicated(kind)
        (X, y, subjects), rng = self.base(), self.rng
        side: dict[str, object] = {}
        if kind == "cohort":
            level = self.following(y, subjects, rng.uniform(0.6, 1.05))
            X += 0.8 * rng.normal(size=(3, self.width))[level]
            side["origin"] = np.array(["north", "south", "west"])[level]
        elif kind == "plates":
            level = subjects // 6
            X += 0.7 * rng.normal(size=(level.max() + 1, self.width))[level]
            side["tray"] = [f"T{each}" for each in level]
        elif kind in ("date", "order"):
            X += np.linspace(-1, 1, len(y))[:, None] * rng.normal(size=self.width)
            if kind == "date":
                side["measured"] = _dates(subjects // 5)
        elif kind == "age":
            age = (rng.normal(45, 9, subjects.max() + 1)[subjects] + 15 * y).round()
            X[:, :10] += (age[:, None] - age.mean()) / 10
            side["age"] = age
        elif kind == "dilution":
            level = 0.3 * rng.normal(size=len(y)) + 0.7 * y
            X = np.exp(0.4 * X + rng.normal(5, 1, self.width) + level[:, None])
        else:
            rate = (0.05 + 0.3 * (y == 1)) * rng.uniform(0.5, 1.5, len(y))
            X[rng.random(X.shape) < rate[:, None]] = np.nan
        return self.frame(X, y, subjects, **side)

    def _replicated(self, kind: str) -> pd.DataFrame:
        """No column names the subjects."""
        self.rows_each = 1
        if kind == "windows":
            X, y, _ = self.base(60)
            X += np.roll(X, 1, axis=0)
        else:
            X, y, _ = self.base(24)
            alike = self.rng.uniform(0.25, 0.6)
            X, y = np.repeat(X, 3, axis=0), np.repeat(y, 3)
            X = alike**0.5 * X + (1 - alike) ** 0.5 * self.rng.normal(size=X.shape)
        frame = self.frame(X, y, np.arange(len(y)))
        return self._shuffled(frame) if kind == "shuffled replicates" else frame

    def real(self, n_new: int = 1200) -> tuple[pd.DataFrame, pd.DataFrame]:
        """A real effect beside up to ten harmless side variables; and new rows of the same kind.

        A harmless one goes with the class or moves the measurements, but not both.
        """
        rng = self.rng
        effects = np.zeros((len(self.shares), self.width))
        for code in range(1, len(effects)):
            effects[code, rng.choice(self.width, 5, replace=False)] = rng.uniform(0.7, 1.6)
        kinds = rng.choice(["category", "date", "number"], rng.integers(11))
        follows = rng.random(len(kinds)) < 0.3
        moves = 0.3 * rng.normal(size=(len(kinds), self.width)) * ~follows[:, None]
        moves *= rng.random((len(kinds), 1)) < 0.4
        tables = []
        for count in (None, n_new):
            X, y, subjects = self.base(count)
            X, side = X + effects[y], {}
            for place, kind in enumerate(kinds):
                values = self.following(y, subjects, 0.5 * follows[place])
                if kind != "category":
                    values = rng.normal(size=subjects.max() + 1)[subjects] + y * follows[place]
                X += values[:, None] * moves[place]
                name = f"{kind} {place + 1}"
                side[name] = _written(kind, values)
            tables.append(self.frame(X, y, subjects, **side))
        return self._shuffled(tables[0]) if rng.random() < 0.5 else tables[0], tables[1]

    def noise(self, in_batches: bool) -> pd.DataFrame:
        """The batches differ from each other, and hold the classes in uneven shares."""
        X, y, subjects = self.base()
        if not in_batches:
            return self.frame(X, y, subjects)
        count = int(self.rng.choice([2, 4, 6]))
        lean = self.rng.random(subjects.max() + 1)[subjects] < 0.3
        lean &= subjects - subjects[np.searchsorted(y, y)] >= 4  # or a class could lie in one batch
        batch = np.where(lean, y % count, subjects % count)
        X += 0.7 * self.rng.normal(size=(count, self.width))[batch]
        return self.frame(X, y, subjects, plate=[f"P{each}" for each in batch])

    def _shuffled(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame.sample(frac=1, random_state=self.seed).reset_index(drop=True)


def small_study(seed: int, n_new: int = 2000) -> tuple[np.ndarray, np.ndarray, int]:
    """Independent rows and their classes, and how many of them are the study: 28 or 44.

    The classes differ in a few features, in many, or in spread, and the features may correlate.
    """
    rng = np.random.default_rng([21, seed])
    size, shares = (28, 44)[seed % 2], ((1, 1), (1, 1), (2, 1), (1, 1, 1))[seed // 2 % 4]
    width, kind = int(rng.choice([20, 60, 200])), rng.choice(["few", "few", "many", "spread"])
    y = np.resize(np.repeat(range(len(shares)), shares), size + n_new)
    X = rng.normal(size=(len(y), width))
    X += rng.choice([0, 0.4]) * rng.normal(size=(len(y), 3)) @ rng.normal(size=(3, width))
    for code in range(1, len(shares)):
        columns = rng.choice(width, rng.integers(2, 8) if kind == "few" else width // 3, False)
        cells = np.ix_(y == code, columns)
        if kind == "spread":
            X[cells] *= rng.uniform(1.4, 2.2)
        else:
            X[cells] += rng.uniform(0.8, 1.8) * (1 if kind == "few" else (5 / len(columns)) ** 0.5)
    return (np.exp(X / 2) if rng.random() < 0.3 else X), y, size


def _dates(days: np.ndarray) -> list[str]:
    return (_START + pd.to_timedelta(days, "D")).strftime("%Y-%m-%d").tolist()


def _written(kind: str, values: np.ndarray) -> object:
    if kind == "category":
        return np.array(["red", "green", "blue"])[values]
    return _dates((20 * values).round()) if kind == "date" else (50 + 10 * values).round(1)
