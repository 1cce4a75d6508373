"""Work that hundreds of tests would repeat, done once in each test process. The results are the same."""

from functools import cache

import typer.main
from sqlalchemy import event

from resurs.store import migrations


def take_shortcuts(patch):
    patch.setattr(typer.main, "get_command", cache(typer.main.get_command))  # it inspects every command
    patch.setattr(migrations, "_upgrade", _replaying(migrations._upgrade))


def _replaying(upgrade):
    """The migrations create the first new store on each database, and their SQL creates the next.

    A store that has a format already, or is to get an old one, is always migrated.
    """
    scripts = {}

    def upgrade_or_replay(connection, target):
        if target != migrations.REVISIONS[-1] or migrations.revision(connection):
            upgrade(connection, target)
        elif script := scripts.get(connection.dialect.name):
            for statement, parameters in script:
                connection.exec_driver_sql(statement, parameters)
        else:
            scripts[connection.dialect.name] = _recorded(upgrade, connection, target)

    return upgrade_or_replay


def _recorded(upgrade, connection, target):
    script = []

    def note(_connection, _cursor, statement, parameters, *_):
        script.append((statement, parameters))

    event.listen(connection, "after_cursor_execute", note)
    upgrade(connection, target)
    event.remove(connection, "after_cursor_execute", note)
    return script
