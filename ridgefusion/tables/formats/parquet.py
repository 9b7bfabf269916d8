"""Parquet files."""

import io

import pyarrow as pa
import pyarrow.compute as pc

from ..limits import check_shape, check_unpacked_size, columns_to_read
from ..notes import Notes
from ..options import ReadOptions
from ..raw import RawCells
from . import frame
from .guards import failing_as

_DAMAGED = "The Parquet file is damaged or encrypted; write it again, or save the table as CSV."


def recognises(data: bytes) -> bool:
    return data.startswith(b"PAR1") and (data.endswith(b"PAR1") or data[4:5] == b"\x15")


def read(data: bytes, options: ReadOptions, notes: Notes) -> RawCells:
    with failing_as(_DAMAGED):
        return frame.read(_table(data, options, notes).to_pandas(), options, notes)


def _table(data: bytes, options: ReadOptions, notes: Notes) -> pa.Table:
    import pyarrow.parquet as pq

    file = pq.ParquetFile(io.BytesIO(data))
    groups = [file.metadata.row_group(each) for each in range(file.metadata.num_row_groups)]
    fields, n_rows = list(file.schema_arrow), sum(group.num_rows for group in groups)
    kept = columns_to_read(file.schema_arrow.names, n_rows, options, notes)
    fields = fields if kept is None else [fields[at] for at in kept]
    check_shape(n_rows, len(fields))
    flat = [field for field in fields if not pa.types.is_nested(field.type)]
    names = {field.name for field in flat}
    parts = (group.column(at) for group in groups for at in range(group.num_columns))
    check_unpacked_size(sum(x.total_uncompressed_size for x in parts if x.path_in_schema in names))
    frame.note_nested([field.name for field in fields if field.name not in names], notes)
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
