"""A model's outline: its variables and the labels of its soft constraints, without the rest.

It is kept beside the file, and goes with it.
"""

import json

import numpy as np
import zstandard

from corehit.base.clauses import Clauses
from corehit.formats.json_reader import extend_model
from corehit.formats.json_writer import write_variables
from corehit.modelling.builder import ModelBuilder
from corehit.modelling.statement import Statement
from corehit_workers.store.database import Database
from corehit_workers.store.records import JobRecord


def put_outline(database: Database, job: JobRecord, statement: Statement) -> None:
    if not database.redis.hstrlen(_key(job), _field(job)):
        text = json.dumps(
            [write_variables(statement), [*statement.soft_labels()], len(statement.rules)]
        )
        blob = zstandard.compress(text.encode(), 1)
        database.run("outline", blob, digest=job.files["instance"].digest, field=_field(job))


def get_outline(database: Database, job: JobRecord) -> bytes | None:
    blob: bytes | None = database.redis.hget(_key(job), _field(job))
    return blob


def decode_outline(blob: bytes) -> ModelBuilder:
    """A model that takes just the changes that the real one does."""
    variables, labels, count = json.loads(zstandard.decompress(blob))
    model, ones = ModelBuilder(), dict.fromkeys(range(len(labels)), 1)
    extend_model(model, {"variables": variables})
    # As many rules as it has, since one that is added without a label is known by its number.
    empty = Clauses(np.zeros(0, np.int32), np.zeros(count + 1, np.int64))
    model._statement.rules.add_clauses(empty, labels + [None] * (count - len(labels)), ones, ones)
    return model


def _key(job: JobRecord) -> str:
    return f"corehit:instance:{job.files['instance'].digest}:read"


def _field(job: JobRecord) -> str:
    reading = job.request.reading
    return f"outline:{reading.hard_cnf:d}{reading.as_format_1:d}"
