"""`resurs user`: the people who may sign in."""

import sys
from enum import StrEnum
from typing import Annotated

import typer

from resurs.cli.options import DEFAULT_CONFIG, Config, Format, FormatOption, opened
from resurs.cli.output import print_rows

app = typer.Typer()
user = typer.Typer(help="Add, list and remove the people who may sign in.", no_args_is_help=True)
app.add_typer(user, name="user")

_ROLES = "A viewer reads. An engineer also imports, corrects, records and acknowledges."


class UserRole(StrEnum):
    VIEWER = "viewer"
    ENGINEER = "engineer"


Name = Annotated[str, typer.Argument(metavar="NAME", help="The name to sign in with. It signs each change.")]


@user.command()
def add(
    name: Name,
    role: Annotated[UserRole, typer.Option(help=_ROLES)] = UserRole.VIEWER,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Add a user. It asks for their password, or reads it from standard input."""
    from resurs.actions.users import add_user, free_name
    from resurs.store.users import UserRole

    with opened(config) as (site, store):
        name = free_name(site, store, name)
        add_user(site, store, name, UserRole(role), _new_password())
    print(f"Added the {role} {name}.")
    if not site.settings.http.password:
        typer.echo("Reading needs no sign-in until the settings give a password under [http].", err=True)


@user.command("list")
def list_users(format: FormatOption = Format.TABLE, config: Config = DEFAULT_CONFIG) -> None:
    """List the users."""
    with opened(config) as (_, store):
        rows = [(one.name, one.role.value, one.added) for one in store.users.all()]
    if rows or format is not Format.TABLE:
        print_rows(("name", "role", "added"), rows, format)
    else:
        print("There are no users, so nothing can be changed over HTTP.")


@user.command("set")
def set_user(
    name: Name,
    role: Annotated[UserRole | None, typer.Option(help=_ROLES)] = None,
    password: Annotated[bool, typer.Option("--password", help="Ask for a new password.")] = False,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Give a user another role or a new password. It signs them out."""
    from resurs.actions.users import change_user, find_user
    from resurs.store.users import UserRole

    if not (role or password):
        raise typer.BadParameter("give --role, --password or both")
    with opened(config) as (_, store):
        found = find_user(store, name)
        change_user(store, found, UserRole(role) if role else None, _new_password() if password else None)
    print(f"Changed {found.name}.")


@user.command()
def remove(name: Name, config: Config = DEFAULT_CONFIG) -> None:
    """Remove a user, and sign them out. Their name stays on what they did."""
    from resurs.actions.users import find_user

    with opened(config) as (_, store):
        found = find_user(store, name)
        store.users.remove(found.name)
    print(f"Removed {found.name}.")


def _new_password() -> str:
    """Never an argument, which other users of the machine could see."""
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    return sys.stdin.readline().rstrip("\r\n").removeprefix("\ufeff")
