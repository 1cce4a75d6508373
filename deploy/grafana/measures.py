"""The asset's charts of readings: one for each thing that is measured on it, and none for what is not.

Grafana draws a repeated panel once even if there is nothing to repeat it for. So one panel draws every kind
of measure, and its variable lists those that the asset has.
"""

from grafana_foundation_sdk.builders.timeseries import Panel as Chart

from deploy.grafana.panels import DASHED, DOTS, ITS, chart, chosen, colour, end_of, series

_POINTS_SHOWN = 20

# SQL for the name of each measure, which is its chart's title.
_WALL = "'Wall thickness, mm'"
_LENGTH, _DEPTH = (f"trim('{size} of crack ' || point) || ', mm'" for size in ("Length", "Depth"))
_OTHER = "initcap(quantity) || ', ' || unit"
_IS_OTHER = "quantity NOT IN ('thickness', 'crack_length', 'crack_depth')"

MEASURES = f"""
    WITH measured AS (SELECT DISTINCT quantity, point, unit FROM v_days WHERE {ITS}), measures AS (
        SELECT {_DEPTH} AS name, 1 AS rank, life_low_years AS life
        FROM v_cracks WHERE {ITS} AND depth_mm IS NOT NULL
        UNION ALL SELECT {_LENGTH}, 1, life_low_years FROM v_cracks
        WHERE {ITS} AND (depth_mm IS NULL
            OR point IN (SELECT point FROM measured WHERE quantity = 'crack_length'))
        UNION SELECT {_WALL}, 2, NULL FROM measured WHERE quantity = 'thickness'
        UNION SELECT {_OTHER}, 3, NULL FROM measured WHERE {_IS_OTHER})
    SELECT coalesce(name, 'No readings') FROM measures RIGHT JOIN (SELECT) AS one ON TRUE
    ORDER BY rank, life NULLS FIRST, name"""

_CHOSEN = chosen("measure")
_EDGES = "unnest(ARRAY[$__timeFrom(), $__timeTo()]::timestamptz[])"


def _crack(name: str, size: str) -> str:
    """`size` is "length" or "depth"."""
    its, quantity = f"{ITS} AND {name} = {_CHOSEN}", f"crack_{size}"
    return f"""
        SELECT time, 'Read', median FROM v_days
        WHERE {its} AND quantity = '{quantity}' AND $__timeFilter(time)
        UNION ALL SELECT measured_at, 'Read', {size}_mm FROM v_cracks WHERE {its}
        UNION ALL SELECT unnest(ARRAY[$__timeFrom(), measured_at]), 'Critical', critical_{size}_mm
        FROM v_cracks WHERE {its}
        UNION ALL SELECT time, mark.* FROM v_forecast_bands, LATERAL (VALUES ('Slow, 10%', low_mm),
            ('Forecast', median_mm), ('Fast, 90%', high_mm), ('Critical', critical_length_mm)) AS mark
        WHERE {its} AND quantity = '{quantity}'"""


_THICKNESS = f"""
    SELECT * FROM (
        WITH shown AS (
            SELECT * FROM v_wall_points WHERE {ITS}
            ORDER BY coalesce(forecast_low_years, life_years), thickness_mm LIMIT {_POINTS_SHOWN}
        ), present AS (SELECT * FROM v_assessments WHERE {ITS}),
        governing AS (SELECT shown.*, as_of FROM shown JOIN present ON point = wall_point)
        SELECT time, trim('point ' || point), CASE point WHEN '' THEN low ELSE median END FROM v_days
        WHERE {ITS} AND quantity = 'thickness' AND $__timeFilter(time)
            AND (point IN (SELECT point FROM shown) OR NOT EXISTS (SELECT FROM shown))
        UNION ALL SELECT {_EDGES}, 'Minimum', min_thickness_mm FROM present
        UNION ALL SELECT mark.time, line, mark.mm FROM governing,
            LATERAL (VALUES ('Fast, 90%', forecast_low_years), ('Slow, 10%', forecast_high_years),
                ('Forecast', coalesce(forecast_median_years, life_years))) AS lines(line, life),
            LATERAL (VALUES (measured_at, thickness_mm), ({end_of("life")}, min_thickness_mm))
                AS mark(time, mm)
        WHERE {end_of("life")} IS NOT NULL
    ) AS wall WHERE {_WALL} = {_CHOSEN}"""

_ANY_OTHER = f"""
    SELECT time, mark.* FROM (
        SELECT min(time) AS time, min(low) AS low, avg(median) AS mean, max(high) AS high FROM v_days
        WHERE {ITS} AND {_IS_OTHER} AND {_OTHER} = {_CHOSEN} AND $__timeFilter(time) GROUP BY day
    ) AS days, LATERAL (VALUES ('Least', low), ('Mean of the points', mean), ('Greatest', high)) AS mark
    UNION ALL SELECT {_EDGES}, 'Working pressure', pressure_mpa
    FROM v_assessments WHERE {ITS} AND 'Pressure, MPa' = {_CHOSEN}"""

_PARTS = (
    _crack(_LENGTH, "length"),
    _crack(_DEPTH, "depth"),
    _THICKNESS,
    _ANY_OTHER,
)
_SERIES = f"""
    SELECT time, metric, max(value) AS value FROM ({" UNION ALL ".join(_PARTS)}) AS parts(time, metric, value)
    WHERE value IS NOT NULL GROUP BY time, metric ORDER BY time"""

LIMIT = {**DASHED, **colour("red")}
_EDGE = {**DASHED, **colour("orange")}
_STYLES = {
    "Read": {**DOTS, "custom.pointSize": 4, **colour("blue")},
    "Forecast": {"custom.lineWidth": 2, "custom.showPoints": "never", **colour("orange")},
    "Slow, 10%": _EDGE,
    "Fast, 90%": {**_EDGE, "custom.fillBelowTo": "Slow, 10%", "custom.fillOpacity": 25},
    "Critical": LIMIT,
    "Minimum": LIMIT,
    "Working pressure": LIMIT,
}


def measure_chart() -> Chart:
    description = (
        "Daily medians against the limit, and the forecast with its 10% to 90% range if the life is known. "
        f"For the wall: the {_POINTS_SHOWN} points with the shortest lives (of unnamed readings, the least), "
        "and the forecast of the point that governs."
    )
    panel = chart("${measure}", description, "none", series(_SERIES), styles=_STYLES)
    return panel.span(24).height(11).repeat("measure").repeat_direction("h").max_per_row(2)
