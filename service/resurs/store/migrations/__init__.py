"""Brings a store of any released format to the present one. Files in versions/ start with their revision."""

from pathlib import Path

from sqlalchemy import Connection, inspect

from resurs.errors import ResursError
from resurs.store.database import Database
from resurs.store.views import refresh_views

_FOLDER = Path(__file__).parent
REVISIONS = sorted(path.name[:4] for path in _FOLDER.glob("versions/[0-9]*.py"))


def revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()


def migrate(database: Database, target: str = REVISIONS[-1]) -> None:
    """All steps run in one transaction, so a store is never left between formats."""
    with database.reading() as connection:
        found = revision(connection)
        foreign = found is None and inspect(connection).has_table("readings")
    if foreign:
        raise ResursError(
            f"{database.name} holds another program's tables. Give Resurs a database of its own."
        )
    if found is not None and found not in REVISIONS:
        raise ResursError(
            f"the store {database.name} has the newer format {found}. Upgrade Resurs to open it."
        )
    if found != target:
        with database.writing() as connection:
            _upgrade(connection, target)
    if target == REVISIONS[-1]:
        refresh_views(database)


def _upgrade(connection: Connection, target: str) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    command.upgrade(config, target)
