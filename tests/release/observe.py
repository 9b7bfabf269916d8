"""What a program can see of ridgefusion, as plain values.

To pin a release, unpack its commit somewhere and run this file there, so that the values come from
that commit and not from the code under test:

    git archive COMMIT | tar -x -C FOLDER
    cd FOLDER && PYTHONPATH=. python CHECKOUT/tests/release/observe.py OUTPUT.json

Add what the release brought to ``COMMANDS`` and ``LINKS`` first. The tests read them back from each
stored file, so an earlier release's record stays as it is.
"""

import argparse
import contextlib
import inspect
import io
import json
import re
import shlex
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import ridgefusion
from ridgefusion.cli import main
from ridgefusion.cli.parser import build_parser

SWINGS = "--classes 'curved swing' 'horizontal swing' 'vertical swing' --folds 3"
COMMANDS = [
    "inspect sample_data/wine.csv",
    "inspect sample_data/khan.csv.gz",
    "classify sample_data/wine.csv --predict sample_data/wine.csv --out OUT",
    "classify sample_data/wine.csv --method fgl",
    "classify sample_data/wine.csv --method rda --evaluate cv --seed 3",
    "classify sample_data/wine.csv --criterion brier --priors equal --no-standardize",
    "classify sample_data/khan.csv.gz",
    "classify sample_data/khan.csv.gz --method rda --evaluate holdout --max-features 50",
    f"classify sample_data/libras.csv {SWINGS}",
    f"cluster sample_data/libras.csv {SWINGS} --method rda",
    "cluster sample_data/wine.csv --out OUT",
    "cluster sample_data/wine.csv --hide 0.8 --tune-on labeled",
    "compare sample_data/wine.csv --repeats 2 --out OUT",
    "simulate identity -p 50 --methods ridge rda --replications 2 --out OUT",
    "analyze sample_data/wine.csv --predict sample_data/wine.csv --out OUT",
    "analyze sample_data/wine.csv --method rda --scaling log --n-features 5 --priors equal",
    "analyze sample_data/wine.csv --evaluate holdout --permutations 2 --seed 4",
    "analyze sample_data/khan.csv.gz --folds 3",
    f"analyze sample_data/libras.csv {SWINGS} --method rda",
    "cluster sample_data/wine.csv --algorithm crossfit --hide 0.7 --out OUT",
    "analyze PLATES --role plate=batch --folds 3 --out OUT",
    "analyze PLATES --normalize quotient --folds 3 --missing low --threshold 0.3 --prevalence 0.1",
    "analyze PLATES --evaluate blocks --n-features weighted --folds 3",
    "analyze PLATES --test PLATES --n-features all --folds 3",
    "cluster PLATES --role plate=batch --algorithm crossfit --folds 3",
    "compare PLATES --repeats 2 --folds 3 --methods all",
    "compare PLATES --repeats 3 --role plate=batch --methods rda pls",
]
# Sentences may be reworded, and times vary: only the presence and kind of these is promised.
FREE = {"notes", "warnings", "verdict", "recommendation", "seconds"}
FREE |= {"analysed", "headline", "findings"}
LINKS = [
    {},
    {"data": "khan", "method": "rda"},
    {"data": "wine", "method": "rda", "criterion": "brier", "folds": "4", "seed": "2"},
    {"data": "wine", "shrinkage": "2", "fusion": "inf", "evaluation": "cv", "max_features": "5"},
    {
        "data": "wine",
        "classes": ["cultivar 1", "cultivar 2"],
        "standardize": "false",
        "equal_priors": "true",
    },
    {"data": "wine", "test_share": "0.4", "drop_missing": "true", "hide": "0.7"},
    {"data": "wine", "tune_on": "labeled", "repeats": "4", "evaluation": "holdout"},
    {"data": "wine", "goal": "best", "scaling": "rank", "n_features": "4", "normalize": "total"},
]


def arguments(function):
    return [
        [name, each.kind.name, repr(each.default)]
        for name, each in inspect.signature(function).parameters.items()
    ]


def public(thing):
    return sorted(name for name in dir(thing) if not name.startswith("_"))


def own_methods(kind):
    members = inspect.getmembers(kind, inspect.isfunction)
    return {
        f"{kind.__name__}.{name}": member
        for name, member in members
        if not name.startswith("_") and member.__module__.startswith("ridgefusion")
    }


def signatures():
    callables = {name: getattr(ridgefusion, name) for name in ridgefusion.__all__}
    del callables["InputError"]
    for kind in list(filter(inspect.isclass, callables.values())):
        callables |= own_methods(kind)
    return {name: arguments(each) for name, each in callables.items()}


def flags():
    commands = next(
        each for each in build_parser()._actions if isinstance(each, argparse._SubParsersAction)
    )
    return {
        name: {
            flag: {"values": action.nargs, "choices": dict.fromkeys(action.choices or ())}
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
        }
        for name, parser in commands.choices.items()
    }


def shortened(value, key=None):
    if key in FREE:
        return type(value).__name__
    if isinstance(value, dict):
        return {name: shortened(each, name) for name, each in value.items()}
    if isinstance(value, list):
        return [shortened(each) for each in value[:: len(value) // 12 + 1]]
    return value


def plates():
    """Amounts of two classes on three plates, diluted unevenly, with a few blanks."""
    rng, ill, plate = np.random.default_rng(7), np.arange(48) % 2, np.arange(48) // 16
    logs = rng.normal(size=(48, 12)) / 2 + rng.normal(size=(3, 12))[plate] / 4
    logs[:, :3] += 0.6 * ill[:, None]
    values = np.exp(logs + rng.normal(size=(48, 1)) / 3 + 3).round(3)
    values[rng.random(values.shape) < 0.02] = np.nan
    frame = pd.DataFrame(values, columns=[f"m{j}" for j in range(12)])
    return frame.assign(plate=[f"P{k}" for k in plate], label=np.array(["well", "ill"])[ill])


def command(line):
    """Its JSON, and the files that it writes with the columns of each table."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as inputs:
        plates().to_csv(table := f"{inputs}/plates.csv", index=False)
        words = [{"OUT": folder, "PLATES": table}.get(word, word) for word in shlex.split(line)]
        with contextlib.redirect_stdout(io.StringIO()) as out:
            assert main([*words, "--json", "--jobs", "1"][: -2 if "inspect" in line else None]) == 0
        files = {
            path.name: path.read_text("utf-8-sig").partition("\n")[0]
            if path.suffix == ".csv"
            else ""
            for path in Path(folder).iterdir()
        }
    result = json.loads(out.getvalue())
    if "roles" in result:
        result["roles"] = dict(list(result["roles"].items())[::200])
    line_up = list(result.get("methods", ()))
    return {"json": shortened(result), "files": files, "line_up": line_up}


def library():
    table = ridgefusion.read_table("sample_data/wine.csv")
    partly = np.where(np.arange(len(table.y)) % 4, None, table.y)
    classifier = ridgefusion.FusedQDA().fit(table.X[::2], table.y[::2])
    mixture = ridgefusion.FusedMixture().fit(table.X, partly)
    groups = [table.X[table.y == label] for label in table.classes]
    matrices = ridgefusion.estimate_precisions(
        [np.cov(each.T, bias=True) for each in groups], [len(each) for each in groups]
    )
    things = {
        "package": ridgefusion,
        "table": table,
        "classifier": classifier,
        "mixture": mixture,
        "surface": classifier.surface_,
        "matrices": matrices,
    }
    inherited = {"get_metadata_routing", "set_fit_request", "set_score_request"}
    seen = {
        name: dict.fromkeys(sorted({*public(each)} - inherited)) for name, each in things.items()
    }
    for name, model in (("classifier", classifier), ("mixture", mixture)):
        seen[name] |= {
            "shrinkage_": model.shrinkage_,
            "fusion_": str(model.fusion_),
            "means_": model.means_[:, :3].tolist(),
            "priors_": model.priors_.tolist(),
            "precisions_": model.precisions_[:, 0, :3].tolist(),
            "predict_log_proba": model.predict_log_proba(table.X[1::30]).tolist(),
            "mahalanobis": model.mahalanobis(table.X[1::30]).tolist(),
        }
    seen["surface"]["scores"] = classifier.surface_.scores[::3, ::3].tolist()
    seen["mixture"]["transduction_"] = "".join(map(str, mixture.transduction_))
    seen["matrices"]["precisions"] = matrices.precisions[:, 0, :3].tolist()
    seen["table"] |= {"y": str(table.y.dtype), "X": table.X[5].tolist(), "ids": table.ids[5]}
    return seen


def best_predictions():
    table = ridgefusion.read_table("sample_data/wine.csv")
    X, y = table.labelled()
    splitter = ridgefusion.Splitter(X, y, np.arange(len(y)) // 2, random_state=3)
    train, test = splitter.holdout(0.3)
    classifier = ridgefusion.FusedClassifier().fit(X[train], y[train], splitter.groups[train])
    partly = np.where(splitter.hidden(0.7), None, table.y)
    mixture = ridgefusion.FusedMixture(algorithm="crossfit").fit(X, partly)
    return {
        "attributes": dict.fromkeys(name for name in public(classifier) if name.endswith("_")),
        "test": test.tolist(),
        "folds": [held[:5].tolist() for _, held in splitter.folds(3)],
        "scaling_": classifier.scaling_,
        "support_": classifier.support_.tolist(),
        "shrinkage_": classifier.shrinkage_,
        "predict_log_proba": classifier.predict_log_proba(X[test[::9]]).tolist(),
        "contributions": classifier.contributions(X[test[:1]]).tolist(),
        "label_distributions_": mixture.label_distributions_[::15].tolist(),
    }


def reports():
    """What the three calls return: their attributes, charts and tables."""
    quick = {"folds": 3, "n_jobs": 1, "progress": False}
    found = {
        "best": ridgefusion.analyze(plates(), roles={"plate": "batch"}, **quick),
        "paper": ridgefusion.analyze(plates(), goal="paper", permutations=2, **quick),
        "cluster": ridgefusion.cluster(plates(), algorithm="crossfit", **quick),
        "compare": ridgefusion.compare(plates(), methods=["rda", "lda"], goal="best", **quick),
    }
    seen = {}
    for name, report in found.items():
        tables = {key: getattr(report, key) for key in public(report) if key != "model"}
        seen[name] = {
            "attributes": dict.fromkeys(public(report)),
            "figures": dict.fromkeys(report.figures),
            "tables": {
                key: {
                    column: shortened(json.loads(values.to_json(orient="values")), column.lower())
                    if values.dtype.kind in "bif"
                    else None
                    for column, values in table.items()
                }
                for key, table in tables.items()
                if isinstance(table, pd.DataFrame)
            },
        }
    model = found["best"].model
    seen["ensemble"] = {
        "attributes": dict.fromkeys(name for name in public(model) if name.endswith("_")),
        "weights_": model.weights_.tolist(),
        "scalings": [each.scaling_ for each in model.estimators_],
        "predict_log_proba": model.predict_log_proba(plates().to_numpy()[::9, :12]).tolist(),
    }
    return seen


def link(query):
    """The address that the app keeps for a link, and the result that it shows there."""

    from streamlit.testing.v1 import AppTest

    from ridgefusion.ui import jobs

    app = AppTest.from_file(str(Path("app.py").resolve()), default_timeout=120)
    app.query_params.update(query)
    quick, jobs.QUICK_SECONDS = jobs.QUICK_SECONDS, 1e9
    try:
        app.run().switch_page("pages/classification.py").run()
    finally:
        jobs.QUICK_SECONDS = quick
    text = " ".join(each.value for each in (*app.markdown, *app.caption)).replace("\\", "")
    return {
        "address": {key: np.ravel(value).tolist() for key, value in app.query_params.items()},
        "penalties": re.search(r"shrinkage \S+ = \S+ and fusion \S+ = \S+", text)[0],
        "errors": next(each.value for each in app.metric if each.label == "Errors"),
    }


if __name__ == "__main__":
    everything = {
        "signatures": signatures(),
        "flags": flags(),
        "library": library(),
        "best_predictions": best_predictions(),
        "reports": reports(),
        "commands": {line: command(line) for line in COMMANDS},
        "links": [{"query": query, "shown": link(query)} for query in LINKS],
        "pages": sorted(path.stem for path in Path("pages").glob("*.py")),
    }
    Path(sys.argv[1]).write_text(json.dumps(everything, ensure_ascii=False) + "\n", "utf-8")
