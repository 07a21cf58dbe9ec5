"""Writes the samples in this folder, and what each should read as. Needs pyarrow and polars."""
import datetime as dt
import json
import uuid
from decimal import Decimal
from pathlib import Path

import polars
import pyarrow as pa
import pyarrow.parquet as pq

HERE = Path(__file__).parent
NANOS = 1_700_000_000_123_456_789
REPEATS = 20

# name: (type, a value, its JSON). Each column is that value and a null, over and over.
COMMON = {
    "bool": (pa.bool_(), True, "true"),
    "i8": (pa.int8(), -128, "-128"),
    "u32": (pa.uint32(), 2**32 - 1, "4294967295"),
    "i64": (pa.int64(), -(2**63), "-9223372036854775808"),
    "u64": (pa.uint64(), 2**64 - 1, "18446744073709551615"),
    "f32": (pa.float32(), 0.1, "0.1"),
    "nan": (pa.float64(), float("nan"), "null"),
    "decimal": (pa.decimal128(38, 10), Decimal("-1234567890123456789012345678.0123456780"), None),
    "text": (pa.string(), 'é "quoted"\n and long enough', '"é \\"quoted\\"\\n and long enough"'),
    "bytes": (pa.binary(), b"\xff\x00", '"/wA="'),
    "date": (pa.date32(), dt.date(1969, 12, 31), '"1969-12-31"'),
    "time": (pa.time64("ns"), 45_296_000_000_001, '"12:34:56.000000001"'),
    "instant": (pa.timestamp("ns", "Europe/Paris"), NANOS, '"2023-11-14T22:13:20.123456789Z"'),
    "local": (pa.timestamp("us"), -1, '"1969-12-31T23:59:59.999999"'),
    "lists": (pa.list_(pa.list_(pa.int64())), [[1, None], [], None], "[[1,null],[],null]"),
    "pair": (pa.list_(pa.int8(), 2), [1, 2], "[1,2]"),
    "struct": (
        pa.struct([("b", pa.int8()), ("2", pa.int8()), ("__proto__", pa.string())]),
        {"b": 1, "2": None, "__proto__": "x"},
        '{"b":1,"2":null,"__proto__":"x"}',
    ),
    "struct.b": (pa.dictionary(pa.int8(), pa.string()), "word", '"word"'),
}
BOTH = {
    "f16": (pa.float16(), 1.5, "1.5"),
    "wide": (pa.decimal256(50, 1), Decimal("1" * 49 + ".5"), None),
    "map": (pa.map_(pa.int32(), pa.string()), [(2, "a"), (1, None)], '{"2":"a","1":null}'),
    "uuid": (pa.uuid(), uuid.UUID(int=1).bytes, '"00000000-0000-0000-0000-000000000001"'),
    "json": (pa.json_(), '{"a":\n[1.10]}', '{"a":[1.10]}'),
    "null": (pa.null(), None, "null"),
}
ARROW_ONLY = {
    "view": (pa.string_view(), "more than twelve bytes", '"more than twelve bytes"'),
    "list_view": (pa.large_list_view(pa.large_string()), ["a"], '["a"]'),
    "hundreds": (pa.decimal128(5, -2), Decimal("1200"), "1200"),
    "date64": (pa.date64(), dt.date(2024, 2, 29), '"2024-02-29"'),
    "seconds": (pa.timestamp("s", "UTC"), 0, '"1970-01-01T00:00:00Z"'),
    "duration": (pa.duration("ms"), -1500, "-1.500"),
    "interval": (pa.month_day_nano_interval(), (1, 2, 3), '{"months":1,"days":2,"seconds":0.000000003}'),
    "runs": (pa.run_end_encoded(pa.int32(), pa.string()), "run", '"run"'),
    "words": (pa.list_(pa.dictionary(pa.int32(), pa.string())), ["x", "y", "x"], '["x","y","x"]'),
}


def table(name, columns):
    members = (f"{json.dumps(key)}:{text or value}" for key, (_, value, text) in columns.items())
    (HERE / f"{name}.txt").write_text("{" + ",".join(members) + "}\n")
    return pa.table({key: pa.array([value, None] * REPEATS, kind) for key, (kind, value, _) in columns.items()})


def ipc(name, opener, batches, **options):
    with opener(str(HERE / name), batches[0].schema, options=pa.ipc.IpcWriteOptions(**options)) as writer:
        for batch in batches:
            writer.write_batch(batch)


BARE = {"store_schema": False, "write_statistics": False}
parquet = table("parquet", COMMON | BOTH)
pq.write_table(parquet, HERE / "parquet-v1.parquet", write_page_checksum=True, **BARE)
pq.write_table(parquet, HERE / "parquet-v2.parquet", data_page_version="2.0", use_dictionary=False,
               compression="lz4", data_page_size=1, write_batch_size=16, **BARE)
pq.write_table(table("int96", {"instant": COMMON["instant"]}), HERE / "int96-spark.parquet", flavor="spark", **BARE)

arrow = table("arrow", COMMON | BOTH | ARROW_ONLY)
ipc("arrow-lz4.arrow", pa.ipc.new_file, arrow.to_batches(25), compression="lz4")
ipc("arrow-zstd.arrows", pa.ipc.new_stream, arrow.to_batches(), compression="zstd")

frame = polars.from_arrow(table("polars", {key: column for key, column in COMMON.items() if key != "pair"}))
frame.write_parquet(HERE / "polars-zstd.parquet", statistics=False)
frame.write_ipc(HERE / "polars-lz4.arrow", compression="lz4")

# A dictionary that grows, and is then replaced, beside both kinds of union.
kinds, parts = pa.array([1], pa.int8()), [pa.array([7]), pa.array(["u"])]
unions = {"sparse": pa.UnionArray.from_sparse(kinds, parts),
          "dense": pa.UnionArray.from_dense(kinds, pa.array([0], pa.int32()), parts)}
words = [pa.DictionaryArray.from_arrays([len(known) - 1], known) for known in (["a"], ["a", "b"], ["c"])]
ipc("deltas.arrows", pa.ipc.new_stream, [pa.record_batch({"word": word, **unions}) for word in words],
    emit_dictionary_deltas=True)
