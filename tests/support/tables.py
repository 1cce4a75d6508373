"""Tables as files, and what an import makes of them."""

from datetime import UTC, date, datetime, time
from types import SimpleNamespace

import xlsxwriter

from resurs.clock import from_us, iso
from resurs.ingest.tables.file import TableFile
from resurs.ingest.validation import Validator
from resurs.settings.csv import TableOptions
from resurs.site import load_site
from tests.support.sites import PIPES, write_site

CANONICAL = "asset,quantity,point,time,value,unit\n"
NOW = datetime(2026, 1, 1, tzinfo=UTC)


def write_workbook(path, sheets, merges=(), hidden=()):
    """`sheets` gives each title's rows. `merges` are ranges of the first sheet, such as "A2:A3"."""
    with xlsxwriter.Workbook(path) as book:
        formats = {date: "dd/mm/yyyy", datetime: "dd/mm/yyyy hh:mm", time: "hh:mm"}
        formats = {kind: book.add_format({"num_format": text}) for kind, text in formats.items()}
        for number, (title, rows) in enumerate(sheets.items()):
            sheet = book.add_worksheet(title)
            for cells in merges if number == 0 else ():
                sheet.merge_range(cells, "")
            for r, row in enumerate(rows):
                for c, value in enumerate(row):
                    if value is not None:
                        sheet.write(r, c, value, formats.get(type(value)))
            if title in hidden:
                sheet.hide()
    return path


class Collector:
    """Stands in for the intake: it validates as that does, and keeps the readings in a list."""

    def __init__(self, site):
        self.readings, self.rejects, self.facts = [], [], []
        self._validator = Validator(site.register)
        source = SimpleNamespace(id=1, checkpoint=0, stored=0, repeated=0, superseded=0, rejected=0)
        self.store = SimpleNamespace(
            settle=lambda: None,
            point_facts=SimpleNamespace(add=lambda _, facts, **__: self.facts.extend(facts)),
            sources=SimpleNamespace(begin=lambda *_: source, finish=lambda _: source, recent=lambda _: []),
        )

    def take(self, source, candidates, refuse, unread, **_):
        good, _, faults = self._validator.check(candidates, NOW)
        for index, time_us, value in zip(good.index, good.time_us, good.value.tolist(), strict=True):
            self.readings.append(
                (*good.series[index], iso(from_us(time_us)).removesuffix("T00:00:00Z"), value)
            )
        self.rejects += [*unread, *(refuse(*fault) for fault in faults)]
        return SimpleNamespace(rejects=[], unkept=0)


def read(folder, content, name="t.csv", settings="", **options):
    """A file's sorted `readings`, its `rejects` as "place: reason", and its `report`."""
    path = folder / name
    if isinstance(content, dict):
        write_workbook(path, content)
    elif content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    site = load_site(write_site(folder, settings + PIPES))
    found = Collector(site)
    report = TableFile(path, site, TableOptions(**options)).store(found)
    rejects = sorted(f"{reject.place}: {reject.reason}" for reject in found.rejects)
    return SimpleNamespace(readings=sorted(found.readings), rejects=rejects, facts=found.facts, report=report)
