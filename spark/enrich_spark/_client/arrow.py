"""Arrow to JSON Lines and back, a column at a time: no Python object is made for a row or word."""

from collections.abc import Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.json

from .command import Column, ValueType

ERROR_KEY = "error"

# Text sent at a time. The answer can be 30 times as large, and is held in memory.
SLICE_BYTES = 1 << 20

SCALARS = {
    "VARCHAR": pa.string(),
    "INTEGER": pa.int32(),
    "DOUBLE": pa.float64(),
    "BOOLEAN": pa.bool_(),
}
ESCAPES = {b"\\"[0]: b"\\\\", b'"'[0]: b'\\"', **{byte: b"\\u%04x" % byte for byte in range(0x20)}}
PLAIN_BYTES = bytes(byte for byte in range(0x100) if byte not in ESCAPES)


def _arrow_type(value: ValueType) -> pa.DataType:
    if isinstance(value, str):
        return SCALARS[value]
    if isinstance(fields := value.get("struct"), dict):
        return pa.struct([(name, _arrow_type(field)) for name, field in fields.items()])
    if "list" in value:
        return pa.list_(_arrow_type(value["list"]))
    return _arrow_type(value["nullable"])


def answer_schema(columns: Sequence[Column]) -> pa.Schema:
    fields = [(column["name"], _arrow_type(column["type"])) for column in columns]
    return pa.schema([*fields, (ERROR_KEY, pa.string())])


def slices(batch: pa.RecordBatch, text: int, size: int = SLICE_BYTES) -> Iterator[pa.RecordBatch]:
    """Cuts a batch after every `size` bytes of the column at index `text`."""
    sizes = pc.binary_length(batch.column(text)).fill_null(0).cast(pa.int64())
    parts = pc.divide(pc.subtract(pc.cumulative_sum(sizes), sizes), size)
    start = 0
    for end in pc.run_end_encode(parts).run_ends.to_pylist():
        yield batch.slice(start, end - start)
        start = end


def _binary(value: bytes) -> pa.Scalar:
    return pa.scalar(value, pa.large_binary())


def _concatenate(values: pa.Array) -> bytes:
    whole = pa.LargeListArray.from_arrays([0, len(values)], values)
    joined: bytes = pc.binary_join(whole, _binary(b""))[0].as_py()
    return joined


def to_lines(texts: pa.Array) -> bytes:
    """Works on bytes: a string may be invalid UTF-8, which must fail its own row alone."""
    values = texts.cast(pa.large_binary())
    present = set(_concatenate(values.drop_null()).translate(None, PLAIN_BYTES))
    # The backslash comes first, or it would be escaped in the other escapes.
    for byte, escape in ESCAPES.items():
        if byte in present:
            values = pc.replace_substring(values, bytes([byte]), escape)
    lines = pc.binary_join_element_wise(_binary(b'{"text":"'), _binary(b'"}\n'), values)
    return _concatenate(lines.fill_null(_binary(b'{"text":null}\n')))


def from_lines(lines: bytes, schema: pa.Schema) -> list[pa.Array]:
    table = pyarrow.json.read_json(
        pa.BufferReader(lines),
        # One block, since a line may not straddle two.
        pyarrow.json.ReadOptions(use_threads=False, block_size=len(lines) + 1),
        pyarrow.json.ParseOptions(explicit_schema=schema, unexpected_field_behavior="ignore"),
    )
    return [column.chunk(0) for column in table.combine_chunks().columns]
