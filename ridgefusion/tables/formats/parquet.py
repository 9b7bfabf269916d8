"""Parquet files."""

import io

import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ...wording import named
from ..limits import check_shape, check_unpacked_size
from ..notes import Notes
from ..options import ReadOptions
from ..raw import RawCells
from . import frame


def recognises(data: bytes) -> bool:
    return data.startswith(b"PAR1") and (data.endswith(b"PAR1") or data[4:5] == b"\x15")


def read(data: bytes, options: ReadOptions, notes: Notes) -> RawCells:
    try:
        return frame.read(_table(data, notes).to_pandas())
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail anywhere in the library
        raise InputError(
            "The Parquet file is damaged or encrypted; write it again, or save the table as CSV."
        ) from error


def _table(data: bytes, notes: Notes) -> pa.Table:
    import pyarrow.parquet as pq

    file = pq.ParquetFile(io.BytesIO(data))
    groups = [file.metadata.row_group(each) for each in range(file.metadata.num_row_groups)]
    check_shape(sum(group.num_rows for group in groups), len(file.schema_arrow))
    check_unpacked_size(sum(group.total_byte_size for group in groups))
    flat = [field for field in file.schema_arrow if not pa.types.is_nested(field.type)]
    if nested := [field.name for field in file.schema_arrow if pa.types.is_nested(field.type)]:
        notes.remark(
            "left_out",
            f"Left out as lists or records, not single values: {named(nested, 8)}.",
            columns=nested,
        )
    # A long text is stored once however often it recurs, so measure it before it is spelt out.
    texts = [
        field.name for field in flat if "string" in str(field.type) or "binary" in str(field.type)
    ]
    file = pq.ParquetFile(io.BytesIO(data), read_dictionary=texts)
    table = file.read([field.name for field in flat], use_threads=False)
    coded = [place for place, field in enumerate(table.schema) if field.name in texts]
    coded = [place for place in coded if pa.types.is_dictionary(table.field(place).type)]
    chunks = (chunk for place in coded for chunk in table.column(place).chunks)
    sizes = (pc.sum(pc.binary_length(each.dictionary).take(each.indices)) for each in chunks)
    check_unpacked_size(sum(size.as_py() or 0 for size in sizes))
    for place in coded:
        column = table.column(place)
        table = table.set_column(
            place, table.field(place).name, column.cast(column.type.value_type)
        )
    return table
