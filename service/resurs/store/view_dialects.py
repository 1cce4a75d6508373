"""How each database reads JSON and makes times, for the views. A path is keys joined by dots."""


class PostgreSQLDialect:
    def parsed(self, table: str, column: str) -> str:
        """The table as `r`, with the column's JSON as `doc`."""
        # jsonb refuses a NUL. OFFSET makes it parse once for a row, not once for each field.
        parse = rf"SELECT replace({column}, '\u0000', '\ufffd')::jsonb AS doc OFFSET 0"
        return f"(SELECT * FROM {table}, LATERAL ({parse}) AS parsed) AS r"

    def each(self, json: str, path: str, alias: str) -> str:
        """An array's elements as rows of `key` and `value`."""
        elements = f"jsonb_array_elements({json} #> {self._keys(path)}) WITH ORDINALITY"
        return f"LATERAL (SELECT ordinality - 1 AS key, value FROM {elements}) AS {alias}"

    def field(self, json: str, path: str, kind: str, index: str = "") -> str:
        keys = f"{self._keys(path)} || {index}::text" if index else self._keys(path)
        return f"({json} #>> ({keys}))::{kind}"

    def member(self, json: str, path: str, key: str) -> str:
        return f"({json} #>> ({self._keys(path)} || {key}))"

    def time(self, microseconds: str) -> str:
        return f"to_timestamp({microseconds} / 1e6::float8)"

    def day(self, days: str) -> str:
        return f"DATE '1970-01-01' + {days}"

    def _keys(self, path: str) -> str:
        return f"string_to_array('{path}', '.')"


class SQLiteDialect:
    """It has no type for times, so they are ISO 8601 text in UTC, to the millisecond."""

    _ISO = "'%Y-%m-%dT%H:%M:%fZ'"

    def parsed(self, table: str, column: str) -> str:
        return f"(SELECT *, {column} AS doc FROM {table}) AS r"

    def each(self, json: str, path: str, alias: str) -> str:
        return f"json_each({json}, '$.{path}') AS {alias}"

    def field(self, json: str, path: str, kind: str, index: str = "") -> str:
        steps = f"'$.{path}[' || {index} || ']'" if index else f"'$.{path}'"
        value = f"json_extract({json}, {steps})"
        return f"strftime({self._ISO}, {value})" if kind == "timestamptz" else value

    def member(self, json: str, path: str, key: str) -> str:
        return f"json_extract({json}, '$.{path}.' || {key})"

    def time(self, microseconds: str) -> str:
        return f"strftime({self._ISO}, {microseconds} / 1e6, 'unixepoch')"

    def day(self, days: str) -> str:
        return f"date({days} * 86400, 'unixepoch')"


Dialect = PostgreSQLDialect | SQLiteDialect
