"""`floor.py` for PostgreSQL: `floor_postgres.py TABLE URL` parses a table, and copies in a row a sample."""

import sys

import numpy as np
import psycopg

values = np.loadtxt(sys.argv[1], delimiter=",", skiprows=3, usecols=range(1, 32))
with psycopg.connect(sys.argv[2]) as connection:
    connection.execute("CREATE TABLE samples (id integer PRIMARY KEY, reading bytea)")
    with connection.cursor().copy("COPY samples FROM STDIN (FORMAT BINARY)") as copy:
        copy.set_types(["integer", "bytea"])
        for number, row in enumerate(values):
            copy.write_row((number, row.tobytes()))
