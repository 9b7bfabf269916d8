"""Everything that a visitor can choose, in one declared list, and its form in an address.

Each choice is kept under what it belongs to: penalties under their method, classes under their
label. So nothing is ever cleared, and undoing one choice brings back all that went with it.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from ..core.methods import METHODS
from ..data.samples import SAMPLES
from ..errors import InputError
from ..inspection.observations import MOST_FEATURES, USUAL_FEATURES
from ..jobs.networks import USUAL_FDR
from ..options.option import Choice, Number, Text
from ..options.settings import DEFAULTS, OPTIONS, Settings
from ..simulation.playground import PRESETS
from ..simulation.recovery import SIZES
from ..simulation.scene import MOST_NOISE, MOST_ROWS
from ..simulation.studies import STUDIES
from ..tables import ReadOptions, Table
from ..wording import percent
from .edits import with_changes
from .file import File, sample_file
from .lesson import NUMBERS

OWN = "own"  # the value of "data" for an upload or a simulated table
FIRST_STUDY = "dense2"  # its methods differ by so much that a few replications show it
EXPERIMENTS = {"paper": "The paper's studies", "network": "A changed network"}
RATES = {rate: percent(rate) for rate in (0.001, 0.01, 0.05, 0.1, 0.2, 0.3, 0.5)}

Address = dict[str, list[str]]
Scope = Callable[["State"], tuple[Hashable, ...]]


class LostUploadError(InputError):
    def __str__(self) -> str:
        return (
            "Your table is no longer here. An upload is not kept in a link, across a reload, or "
            "for more than two hours without a connection. Upload your table again to go on, or "
            "choose a sample."
        )


@dataclass(frozen=True)
class Declared:
    """``values`` and ``default`` may be functions of the state. With no ``values`` it is not in
    the address.
    """

    default: Any = None
    scope: Scope = lambda _: ()
    values: Any = None

    def read(self, name: str, state: "State", address: Address) -> Any:
        """Raises ``KeyError`` or ``ValueError`` for what cannot be used."""
        return _resolved(self.values, state).parse(address[name][-1])

    def is_in(self, name: str, address: Address) -> bool:
        return self.values is not None and name in address

    def write(self, name: str, value: Any) -> Address:
        if self.values is None:
            return {}
        return {name: [value if isinstance(value, str) else str(value).lower()]}


class _Names(Declared):
    """Some of the ``values``."""

    def read(self, name: str, state: "State", address: Address) -> Any:
        if not {*address[name]} <= {*self.values(state)}:
            raise KeyError(name)
        return tuple(dict.fromkeys(address[name]))

    def write(self, name: str, value: Any) -> Address:
        return {name: list(value)} if value else {}


class _Reading(Declared):
    """A sample's file. Its reading options stand under their own names."""

    def is_in(self, name: str, address: Address) -> bool:
        return any(each.name in address for each in fields(ReadOptions))

    def read(self, name: str, state: "State", address: Address) -> Any:
        changes: dict[str, Any] = {}
        for each in (each for each in fields(ReadOptions) if each.name in address):
            texts, kind = address[each.name], str(each.type)
            if each.name == "roles":
                changes["roles"] = dict(text.rsplit("=", 1) for text in texts)
            elif "bool" in kind and texts[0] in ("true", "false"):
                changes[each.name] = texts[0] == "true"
            elif "tuple" in kind:
                changes[each.name] = tuple(texts)
            else:
                changes[each.name] = texts[0] if "str" in kind else int(texts[0])
        file = replace(state[name], edits=with_changes((), changes, state.table))
        if problem := file.read(state["goal"]).problem:
            raise InputError(problem)
        return file

    def write(self, name: str, value: Any) -> Address:
        address = {}
        for key, given in value.options.as_arguments().items():
            if key == "roles":
                given = tuple(f"{column}={role}" for column, role in given.items())
            items = given if isinstance(given, tuple) else [given]
            address[key] = [each if isinstance(each, str) else str(each).lower() for each in items]
        return address


class _Upload(Declared):
    """The address can only say that there was one, so that its loss is noticed."""

    def read(self, name: str, state: "State", address: Address) -> Any:
        state.problems.append(
            "A test file is not kept in a link or across a reload; upload it again."
        )

    def write(self, name: str, value: Any) -> Address:
        return {name: [OWN]}


def _table(state: "State") -> tuple[Hashable, ...]:
    return (state["data"],)


def _goal(state: "State") -> tuple[Hashable, ...]:
    return *_table(state), state["goal"]


def _label(state: "State") -> tuple[Hashable, ...]:
    return *_table(state), state.table.label, *state.table.classes


def _classes(state: "State") -> tuple[Hashable, ...]:
    return *_label(state), frozenset(state["classes"])


def _usual_classes(state: "State") -> tuple[str, ...]:
    sample, everything = state["file"].sample, tuple(state.table.classes)
    is_usual = sample and sample.classes and {*sample.classes} <= {*everything}
    return sample.classes if is_usual else everything


_SCOPES: dict[str, Scope] = {
    **dict.fromkeys(("method", "seed"), lambda _: ()),
    **dict.fromkeys(("equal_priors", "hide"), _label),
    **dict.fromkeys(("shrinkage", "fusion"), lambda s: (*_classes(s), s["goal"], s["method"])),
    "positive": _classes,
    **dict.fromkeys(("prevalence", "threshold"), lambda s: (*_classes(s), s["positive"])),
}
"""The options that do not simply belong to the table, or to the table and their goal."""


def _option(name: str) -> Declared:
    scope = _SCOPES.get(name, _goal if OPTIONS[name].goal else _table)
    return Declared(getattr(DEFAULTS, name), scope, OPTIONS[name].values)


def _one_of(names: Callable[[], Sequence[str] | Mapping[str, Any]]) -> Choice:
    return Choice(lambda: {name: name for name in names()})


def _of_scene(name: str, values: Number) -> Declared:
    return Declared(
        lambda s: getattr(PRESETS[s["scene"]], name, 0), lambda s: ("scene", s["scene"]), values
    )


def most_replications(study: str) -> int:
    return max(STUDIES[study].replications, 5)


def _study(state: "State") -> tuple[Hashable, ...]:
    return "study", state["study"]


# What a choice belongs to stands before it.
CHOICES: dict[str, Declared] = {
    "data": Declared(next(iter(SAMPLES)), values=_one_of(lambda: [*SAMPLES, OWN])),
    "goal": Declared(
        lambda s: "best" if s["data"] == OWN else "paper",
        lambda s: (OWN,) * (s["data"] == OWN),
        OPTIONS["goal"].values,
    ),
    "file": _Reading(lambda s: None if s["data"] == OWN else sample_file(s["data"]), _table),
    "test_file": _Upload(None, _table, Text()),
    "new_rows": Declared(None, _table),
    "pending": Declared(),  # an upload that cannot be used as it stands
    "asking": Declared(False, _table),  # the card on how the table is read stands before the result
    "waiting_labels": Declared(),
    "classes": _Names(_usual_classes, _label, lambda s: s.table.classes),
    **{name: _option(name) for name in OPTIONS if name != "goal"},
    "folds": replace(
        _option("folds"),
        default=lambda s: SAMPLES[s["data"]].folds if s["data"] in SAMPLES else DEFAULTS.folds,
    ),
    "picked_scaling": Declared(None, _SCOPES["fusion"], OPTIONS["scaling"].values),
    "picked_features": Declared(None, _SCOPES["fusion"], OPTIONS["n_features"].values),
    "find": Declared("", _table),
    "nodes": Declared(USUAL_FEATURES, _table, Number(int, 2, MOST_FEATURES)),
    "node_names": _Names((), lambda s: (*_table(s), *s.table.features), lambda s: s.table.features),
    "fdr": Declared(USUAL_FDR, _table, Choice(lambda: RATES)),
    "link_fdr": Declared(USUAL_FDR, _table, Choice(lambda: RATES)),
    "network_view": Declared(-1, _classes, lambda s: Number(int, -2, len(s["classes"]) - 1)),
    "pair": Declared(("", ""), _table),
    "scene": Declared(next(iter(PRESETS)), values=_one_of(lambda: PRESETS)),
    "scene_shrinkage": _of_scene("shrinkage", Number(float, 0, 1)),
    "scene_fusion": _of_scene("fusion", Number(float, 0, 1)),
    "scene_rows": _of_scene("rows", Number(int, 3, MOST_ROWS)),
    "scene_noise": _of_scene("noise", Number(int, 0, MOST_NOISE)),
    "scene_seed": _of_scene("seed", Number(int, 0, 10**9)),
    "scene_step": _of_scene("step", Number(int, 0, 1000)),
    "scene_method": Declared(next(iter(METHODS)), values=OPTIONS["method"].values),
    "experiment": Declared("paper", values=Choice(lambda: EXPERIMENTS)),
    "network_rows": Declared(80, values=Choice(lambda: {size: str(size) for size in SIZES})),
    "study": Declared(FIRST_STUDY, values=_one_of(lambda: STUDIES)),
    "case": Declared(0, _study, lambda s: Number(int, 0, len(STUDIES[s["study"]].cases) - 1)),
    "replications": Declared(
        lambda s: 1 if STUDIES[s["study"]].is_timing else 5,
        _study,
        lambda s: Number(int, 1, most_replications(s["study"])),
    ),
    "study_seed": Declared(0, values=Number(int, 0, 999_999)),
    "step": Declared(values=_one_of(lambda: NUMBERS)),  # of the tour
}


class State:
    def __init__(self, address: Address | None = None) -> None:
        self._values: dict[tuple[str, tuple[Hashable, ...]], Any] = {}
        self.problems: list[str] = []  # with the address
        self.before_tour: State | None = None
        self._follow(address or {})

    def __getitem__(self, name: str) -> Any:
        key = name, CHOICES[name].scope(self)
        return self._values[key] if key in self._values else self.default(name)

    def __setitem__(self, name: str, value: Any) -> None:
        self._values[name, CHOICES[name].scope(self)] = (
            tuple(value) if isinstance(value, list) else value
        )

    def default(self, name: str) -> Any:
        return _resolved(CHOICES[name].default, self)

    def update(self, values: Mapping[str, Any]) -> None:
        for name in sorted(values, key=list(CHOICES).index):
            self[name] = values[name]

    @property
    def table(self) -> Table:
        if self.is_lost:
            raise LostUploadError
        return self["file"].read(self["goal"]).table

    @property
    def settings(self) -> Settings:
        """A point that was picked on a surface brings the scaling and the features of that one."""
        settings = replace(self.tuning, shrinkage=self["shrinkage"], fusion=self["fusion"])
        if settings.is_fixed and settings.scaling == "auto":
            settings = replace(settings, scaling=self["picked_scaling"] or "auto")
        if settings.is_fixed and settings.n_features is None:
            settings = replace(settings, n_features=self["picked_features"])
        return settings

    @property
    def tuning(self) -> Settings:
        """Those of the search, whatever has been set by hand."""
        return Settings(**{name: self[name] for name in OPTIONS}).untuned()

    @property
    def upload(self) -> File | None:
        """The visitor's own table, whether or not it is in use."""
        return self._values.get(("file", (OWN,)))

    @property
    def is_lost(self) -> bool:
        """The table in use was an upload, and it is no longer here."""
        return self["data"] == OWN and self.upload is None

    @property
    def size(self) -> int:
        """In bytes, of the files that are kept for this visitor alone."""
        held = (getattr(each, "file", each) for each in [*self._values.values()])
        own = sum(each.size for each in held if isinstance(each, File) and not each.is_plain_sample)
        return own + (self.before_tour.size if self.before_tour else 0)

    def forget_upload(self) -> None:
        """With all that belongs to it."""
        self._values = {key: each for key, each in self._values.items() if key[1][:1] != (OWN,)}

    def forget_files(self) -> None:
        """To free their memory. A sample's reading is only a few words, and stays."""
        self.forget_upload()
        if ("test_file", _table(self)) in self._values:
            self.problems.append("The test file was dropped to free memory; upload it again.")
        files = ("test_file", "new_rows", "pending", "waiting_labels")
        self._values = {key: each for key, each in self._values.items() if key[0] not in files}
        if self.before_tour:
            self.before_tour.forget_files()

    def address(self) -> Address:
        """What differs from the defaults, but for all that comes from a visitor's own table."""
        address: Address = {}
        for name, declared in CHOICES.items():
            if not self._is_private(declared) and self[name] != self.default(name):
                address |= declared.write(name, self[name])
        return address

    def _is_private(self, declared: Declared) -> bool:
        try:
            return self["data"] == OWN and declared.scope(self)[:1] == (OWN,)
        except LostUploadError:
            return True

    def _follow(self, address: Address) -> None:
        refused = []
        for name, declared in CHOICES.items():
            if declared.is_in(name, address) and not self._is_private(declared):
                try:
                    self[name] = declared.read(name, self, address)
                except (KeyError, ValueError):
                    refused.append("how the file is read" if name == "file" else name)
        if not self.is_lost and (self["shrinkage"] is None) != (self["fusion"] is None):
            refused.append("a penalty without the other")
            self.update({"shrinkage": None, "fusion": None})
        if refused:
            self.problems.append(
                "The link has settings that cannot be used, so the defaults apply: "
                f"{', '.join(refused)}."
            )


def _resolved(given: Any, state: State) -> Any:
    return given(state) if callable(given) else given
