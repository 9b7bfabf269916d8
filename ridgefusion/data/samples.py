"""The data sets that ship with the app."""

import threading
from dataclasses import dataclass
from functools import cache

from ..locations import SAMPLE_DATA
from ..tables import Reading, ReadOptions, Table, read_file

_reading = threading.Lock()


@dataclass(frozen=True)
class Sample:
    title: str
    file: str
    about: str
    credit: str
    classes: tuple[str, ...] = ()  # those shown at first; none means all
    folds: int = 5
    caveat: str = ""  # shown with more than those classes

    def data(self) -> bytes:
        return (SAMPLE_DATA / self.file).read_bytes()

    def reading(self) -> Reading:
        with _reading:  # the warm-up and the first visitor ask at the same moment
            return _read(self.file)

    def table(self) -> Table:
        return self.reading().table


@cache
def _read(file: str) -> Reading:
    return read_file(SAMPLE_DATA / file, ReadOptions())


SAMPLES = {
    "libras": Sample(
        "Libras hand movements",
        "libras.csv",
        "Hand paths from Brazilian sign language, each traced at 45 moments.",
        "Daniel Baptista Dias, Sarajane Marques Peres and Helton Hideraldo Bíscaro, University of "
        "São Paulo; UCI Machine Learning Repository.",
        classes=("curved swing", "horizontal swing", "vertical swing"),
        folds=3,
        caveat="The names of the tremble, the zigzags, the waves and the face-up curve were "
        "matched to the paths by a model, and differ from the usual listing.",
    ),
    "wine": Sample(
        "Wine",
        "wine.csv",
        "Chemical measurements of Italian wines from three cultivars.",
        "M. Forina et al., PARVUS, Genoa; UCI Machine Learning Repository, as shipped with "
        "scikit-learn.",
    ),
    "khan": Sample(
        "Khan tumour genes",
        "khan.csv.gz",
        "Expression of 2,308 genes in four kinds of small round blue-cell tumour.",
        "Khan et al., Nature Medicine 7 (2001), as shipped with the ISLP package.",
        folds=4,
    ),
}
