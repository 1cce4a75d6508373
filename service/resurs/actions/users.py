"""Adds, changes and removes the people who may sign in."""

from resurs.errors import ResursError, suggestion
from resurs.publish.access.passwords import hash_password
from resurs.register.names import checked_name, fold
from resurs.site import Site
from resurs.store import Store
from resurs.store.users import User, UserRole


def add_user(site: Site, store: Store, name: str, role: UserRole, password: str) -> None:
    store.users.put(free_name(site, store, name), role, hash_password(password))


def change_user(store: Store, user: User, role: UserRole | None, password: str | None) -> None:
    """It signs them out everywhere."""
    password_hash = user.password_hash if password is None else hash_password(password)
    store.users.put(user.name, role or user.role, password_hash)


def free_name(site: Site, store: Store, name: str) -> str:
    """The tidied name. ResursError if a new user cannot have it."""
    try:
        name = checked_name(name)
    except ValueError as error:
        raise ResursError(str(error)) from None
    if ":" in name:
        raise ResursError("a user's name cannot hold a colon, at which HTTP ends it")
    if fold(name) == fold(site.settings.http.username):
        raise ResursError(f"{name!r} is the name of the shared password, http.username. Choose another.")
    if user := store.users.find(name):
        raise ResursError(f"{user.name} is a user already. `resurs user set` changes a role or a password.")
    return name


def find_user(store: Store, name: str) -> User:
    if user := store.users.find(name):
        return user
    raise ResursError(
        f"there is no user {name!r}. {suggestion(name, (one.name for one in store.users.all()))}"
    )
