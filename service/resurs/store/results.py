"""Each asset's present assessment, and the history of assessments and alerts."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime, timedelta

import numpy as np
from sqlalchemy import Connection, bindparam, delete, insert, select, update

from resurs.clock import CLOCK_SKEW_US, from_us, to_us
from resurs.register.names import fold
from resurs.results.assessment import Alert, Assessment
from resurs.results.findings import StandingAlert
from resurs.results.history import AlertEpisode, AssessmentSummary
from resurs.results.json import ASSESSMENT, DETAIL, MEMORY, assessment_json
from resurs.store import assessment_log, margins, schema, state
from resurs.store.database import Database, slices, time_or_none
from resurs.store.locks import Lock, lock
from resurs.store.results_mirror import REVISION, ResultsMirror, read_revision

_DROPPED = "results_dropped"  # the key of the last revision that dropped a result
_SAME_MOMENT = timedelta(microseconds=CLOCK_SKEW_US)  # two processes' clocks may differ by this

_results, _alerts, _log = schema.results.c, schema.alerts.c, schema.assessment_log.c
_REPLACE = "(asset) DO UPDATE SET " + ", ".join(f"{name} = excluded.{name}" for name in _results.keys()[1:])


class Results:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.mirror = ResultsMirror(database, lambda result: result)

    def revision(self) -> int:
        """It rises with each change of the results."""
        with self._database.reading() as connection:
            return read_revision(connection)

    def save(self, results: Sequence[Assessment], *, since: int | None = None) -> bool:
        """Says whether it did. It saves nothing if that might undo a change after the revision `since`."""
        if not results:
            return True
        texts = [(assessment_json(result), DETAIL.dump_json(result.detail).decode()) for result in results]
        assets = [result.asset for result in results]
        with self._database.writing(shared=True) as connection:
            lock(connection, Lock.RESULTS)
            if since is not None and _changed_since(connection, assets, since):
                return False
            revision = state.count(connection, REVISION, 1)
            before = _before(connection, assets)
            rows, news = [], {}
            for result, (document, detail) in zip(results, texts, strict=True):
                summary, logged = AssessmentSummary.of(result), before.get(result.asset, (set(), None))[1]
                if logged is None or summary.is_news_after(logged):
                    logged = summary
                    news[result.asset] = document
                names = result.asset, fold(result.asset)
                rows.append((*names, revision, " ".join(result.alerts), *logged, document, detail))
            assessment_log.append(self._database, connection, news)
            columns = dict(zip(_results.keys(), np.array(rows, dtype=object).T, strict=True))
            self._database.insert(connection, schema.results, columns, _REPLACE)
            margins.save(self._database, connection, results)
            _follow_alerts(connection, results, {asset: alerts for asset, (alerts, _) in before.items()})
        return True

    def drop(self, assets: Collection[str], now: datetime) -> None:
        """Forget these assets' present results, and end their alerts. Their history stays."""
        for some in slices(list(assets)):
            with self._database.writing(shared=True) as connection:
                lock(connection, Lock.RESULTS)
                connection.execute(delete(schema.results).where(_results.asset.in_(some)))
                margins.drop(connection, some)
                standing = update(schema.alerts).where(_alerts.asset.in_(some), _alerts.cleared_us.is_(None))
                connection.execute(standing.values(cleared_us=to_us(now)))
                state.remember(connection, _DROPPED, str(state.count(connection, REVISION, 1)))

    def assets(self) -> set[str]:
        """The names of those that have a result."""
        with self._database.reading() as connection:
            return set(connection.scalars(select(_results.asset)))

    def current(self) -> Mapping[str, Assessment]:
        """Every asset's assessment, without detail. Only what changed since the last call is read."""
        return self.mirror.current()

    def detailed(self, asset: str) -> Assessment | None:
        """One asset's assessment with its detail. `asset` is spelt as in the register."""
        query = select(_results.document, _results.detail).where(_results.asset == asset)
        with self._database.reading() as connection:
            row = connection.execute(query).first() if asset.isprintable() else None
        if row is None:
            return None
        result = ASSESSMENT.validate_json(row.document)
        result.detail = DETAIL.validate_json(row.detail)
        return result

    def standing(self, assets: Sequence[str], as_of: datetime) -> dict[str, list[StandingAlert]]:
        """The alerts that stood at a time, for the assets that had any: as now, or else from the history."""
        query = select(_results.asset, _results.document)
        later = _results.logged_us > to_us(as_of + _SAME_MOMENT)
        found, past = {}, []
        with self._database.reading() as connection:
            for some in slices(assets):
                chosen = query.where(_results.asset.in_(some), (_results.alerts != "") | later)
                for asset, document in connection.execute(chosen):
                    memory = MEMORY.validate_json(document)
                    if memory.as_of <= as_of + _SAME_MOMENT:
                        found[asset] = memory.standing
                    else:
                        past.append(asset)
            for asset, logged in assessment_log.newest(connection, past, to_us(as_of)):
                found[asset] = MEMORY.validate_json(logged.document).standing
        return found

    def history(self, asset: str, limit: int, before: datetime | None = None) -> list[Assessment]:
        """The assessments that said something new, newest first, without detail."""
        return [result for _, result in self.history_page(asset, limit, before)]

    def history_page(
        self, asset: str, limit: int, before: datetime | None = None, before_id: int | None = None
    ) -> list[tuple[int, Assessment]]:
        """The same, each with its id. `before_id` is the id at which the last page ended."""
        conditions = []
        if before is not None:
            conditions.append(_log.as_of_us < to_us(before))
        if before_id is not None:
            conditions.append(_log.id < before_id)
        with self._database.reading() as connection:
            entries = assessment_log.page(connection, asset, limit, *conditions)
        return [(number, ASSESSMENT.validate_json(document)) for number, document in entries]

    def alerts(
        self,
        asset: str | None = None,
        *,
        active: bool = False,
        limit: int | None = None,
        before: int | None = None,
    ) -> list[AlertEpisode]:
        """Newest first. `before` is the id at which the last page ended."""
        query = select(schema.alerts).order_by(_alerts.id.desc()).limit(limit)
        if asset is not None:
            query = query.where(_alerts.asset == asset)
        if active:
            query = query.where(_alerts.cleared_us.is_(None))
        if before is not None:
            query = query.where(_alerts.id < before)
        with self._database.reading() as connection:
            return [
                AlertEpisode(
                    id=row.id,
                    asset=row.asset,
                    alert=Alert(row.alert),
                    reason=row.reason,
                    raised=from_us(row.raised_us),
                    cleared=time_or_none(row.cleared_us),
                )
                for row in connection.execute(query)
            ]


def _changed_since(connection: Connection, assets: Sequence[str], revision: int) -> bool:
    """A result that was dropped leaves no row, so any drop counts."""
    if int(state.recall(connection, _DROPPED) or 0) > revision:
        return True
    newer = select(_results.asset).where(_results.revision > revision).limit(1)
    return any(connection.scalar(newer.where(_results.asset.in_(some))) for some in slices(assets))


def _before(
    connection: Connection, assets: Sequence[str]
) -> dict[str, tuple[set[str], AssessmentSummary | None]]:
    logged = _results.logged_signature, _results.logged_us, _results.logged_life_years
    query = select(_results.asset, _results.alerts, *logged)
    return {
        asset: (set(alerts.split()), AssessmentSummary(*summary))
        for some in slices(assets)
        for asset, alerts, *summary in connection.execute(query.where(_results.asset.in_(some)))
    }


def _follow_alerts(
    connection: Connection, results: Sequence[Assessment], before: Mapping[str, set[str]]
) -> None:
    raised, cleared = [], []
    for result in results:
        old, now_us = before.get(result.asset, set()), to_us(result.as_of)
        raised += [
            {
                "asset": result.asset,
                "alert": alert.value,
                "reason": result.reasons[alert],
                "raised_us": now_us,
            }
            for alert in result.alerts
            if alert not in old
        ]
        cleared += [
            {"of": result.asset, "name": name, "cleared_us": now_us} for name in old - set(result.alerts)
        ]
    if cleared:
        same = _alerts.asset == bindparam("of"), _alerts.alert == bindparam("name")
        connection.execute(update(schema.alerts).where(*same, _alerts.cleared_us.is_(None)), cleared)
    if raised:
        connection.execute(insert(schema.alerts), raised)
