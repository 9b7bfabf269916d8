"""Formats that are known but not read: each is named, with the way to a table."""

import re

from ...errors import InputError
from . import cls

_SAVE = "save the data as CSV or as an Excel workbook"
_FROM_PANDAS = 'load it in Python and save it with pandas\' to_csv("table.csv")'
_UNPACK = "unpack it and choose the table inside"
_PEAKS = "export a table with a row for each sample from the program that processes it"

_BYTES = (
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*", "an image, not a table", _SAVE),
    (rb"%PDF-", "a PDF document, not a table", _SAVE),
    (rb"\{\\rtf", "a rich-text document, not a table", _SAVE),
    (
        rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB",
        "a SAS file",
        "in SAS, run PROC EXPORT with DBMS=CSV",
    ),
    (
        rb"MATLAB.{118}\0\x02IM|MATLAB 7\.3",
        "a MATLAB 7.3 file, which is HDF5",
        "in MATLAB, save it again with save('table.mat', '-v7')",
    ),
    (
        rb"([\0\x01\x02\x0a\x14\x1e\x28\x32]\0\0\0.{8}[\0\x01]\0\0\0[\x02-\x40]\0\0\0"
        rb"|\0\0[\x03\x04].{9}\0\0\0[\0\x01]\0\0\0[\x02-\x40])[A-Za-z]\w*\0",
        "a MATLAB file of the old version 4",
        "in MATLAB, save it again with save('table.mat', '-v7')",
    ),
    (rb"(.{512})?\x89HDF\r\n", "an HDF5 file (such as .h5, .h5ad or .loom)", _FROM_PANDAS),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", _PEAKS),
    (
        rb"\x80[\x02-\x05][\x95c(\]}]|\(dp\d+\n|c(copy_reg|numpy|pandas)[\w.]*\n",
        "a Python pickle, which is never opened because it can run code",
        f"if you trust it, {_FROM_PANDAS}",
    ),
    (rb"\x93NUMPY", "a NumPy array (.npy or .npz)", _FROM_PANDAS),
    (rb"ARROW1|FEA1", "a Feather file", _FROM_PANDAS),
    (rb"SQLite format 3\0", "an SQLite database", "export one of its tables as CSV"),
    (rb"FCS[23]\.\d  ", "a flow cytometry (FCS) file", _PEAKS),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb".{257}ustar[\0 ]", "a tar archive", _UNPACK),
)
_TEXT = (
    (r"%%MatrixMarket", "a Matrix Market file, which names no samples", _FROM_PANDAS),
    (
        r"\^(DATABASE|SERIES|DATASET|PLATFORM|SAMPLE) ?=",
        "a GEO SOFT file",
        "download the series matrix file of the same series",
    ),
    (r"##TITLE ?=.*##JCAMP", "a JCAMP-DX spectrum", _PEAKS),
    (
        r"##fileformat=VCF",
        "a VCF file",
        "export genotype counts as a table, as PLINK's recode does",
    ),
    (r"\[CEL\]\n", "an Affymetrix CEL file, which holds one raw array", _PEAKS),
    (r"MTD\tmzTab-version", "an mzTab file", _PEAKS),
    (r"<\?xml.*<(indexed)?mz(X?ML)", "an mzML or mzXML file of raw spectra", _PEAKS),
    (
        r'<(\?xml|!doctype|html|table)|\[?\s{0,99}\{\s*"|\[\s*\[',
        "in HTML, XML or JSON, not a plain table",
        _SAVE,
    ),
)


def refuse_bytes(data: bytes) -> None:
    for magic, kind, remedy in _BYTES:
        if re.match(magic, data[:1000], re.DOTALL):
            raise InputError(f"The file is {kind}; {remedy}.")


def refuse_text(text: str) -> None:
    start = text[:1000].lstrip()
    for pattern, kind, remedy in _TEXT:
        if re.match(pattern, start, re.DOTALL | re.IGNORECASE):
            raise InputError(f"The file is {kind}; {remedy}.")
    if cls.recognises(start):
        raise InputError(
            "The file is a CLS file, which holds only labels; give it as the labels file, beside "
            "its GCT matrix."
        )
