"""The files that cannot run here are linted, and held to what the docs promise."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.compose import COMPOSE, DEPLOY, ROOT, Compose
from tests.support.servers import program
from tests.support.sites import resurs

TOOLS = Path(sys.executable).parent
SERVICES = COMPOSE["services"]


def passes(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "command",
    [
        ["hadolint", ROOT / "Dockerfile"],
        ["check-jsonschema", "--builtin-schema", "vendor.compose-spec", DEPLOY / "compose.yaml"],
        ["shellcheck", DEPLOY / "setup.sh", DEPLOY / "mosquitto/start.sh"],
    ],
    ids=lambda command: command[0],
)
def test_lint(command):
    passes(TOOLS / command[0], *command[1:])


def test_the_unit_is_valid_and_confined(tmp_path):
    analyze, unit = program("systemd-analyze", "systemd"), tmp_path / "resurs.service"
    unit.write_text((DEPLOY / "systemd/resurs.service").read_text().replace("/opt/resurs/bin", str(TOOLS)))
    assert unit.name not in passes(
        analyze, "verify", "--recursive-errors=no", unit
    )  # an unknown key only warns
    passes(analyze, "security", "--offline=true", "--threshold=20", unit)  # an exposure of at most 2 in 10


@pytest.mark.parametrize("name", SERVICES)
def test_a_service_is_pinned_checked_and_on_loopback(name):
    service = SERVICES[name]
    if service["image"] != SERVICES["resurs"]["image"]:  # whose Dockerfile has the pin and the check
        assert re.search(r":v?\d+\.\d+", service["image"])
        assert service["healthcheck"]["test"]
    assert all(re.match(r"\$\{\w+:-127\.0\.0\.1\}:", port) for port in service.get("ports", []))
    for key, value in service.get("environment", {}).items():
        assert "PASSWORD" not in key or value in [f"/run/secrets/{secret}" for secret in service["secrets"]]


def test_the_builder_gets_what_the_dockerfile_copies_and_nothing_else():
    copied = re.findall(r"^COPY (?!--from)(.+) \S+$", (ROOT / "Dockerfile").read_text(), flags=re.M)
    ignored = [line for line in (ROOT / ".dockerignore").read_text().splitlines() if not line.startswith("#")]
    assert ignored[0] == "*"
    assert {line[1:] for line in ignored if line.startswith("!")} == set(" ".join(copied).split())


def test_setup_makes_secrets_of_its_own_and_never_overwrites():
    with Compose() as one, Compose() as other:
        secrets = [*files_in(one.folder / "secrets").values(), *files_in(other.folder / "secrets").values()]
        assert len(set(secrets)) == len(secrets) == 2 * len(COMPOSE["secrets"])
        assert min(map(len, secrets)) >= 32
        assert (one.folder / "secrets").stat().st_mode & 0o077 == 0
        assert "RESURS_USER=0:" not in (one.folder / ".env").read_text()

        (one.folder / "site/resurs.toml").write_text("# edited")
        before = files_in(one.folder)
        passes(one.folder / "setup.sh")
        assert subprocess.run([one.folder / "setup.sh", "../http2"], capture_output=True).returncode == 2
        assert files_in(one.folder) == before


def test_setup_opens_a_strict_checkout_to_the_containers_but_no_key():
    with Compose() as compose:
        (key := compose.folder / "mosquitto/server.key").touch()
        passes("chmod", "-R", "o=", compose.folder, compose.folder.parent / "docs")
        shutil.rmtree(compose.folder / "secrets")
        passes("sh", "-c", 'umask 027 && "$0"', compose.folder / "setup.sh")

        volumes = [volume for service in SERVICES.values() for volume in service["volumes"]]
        mounts = [compose.folder / volume.split(":")[0] for volume in volumes if volume.endswith(":ro")]
        paths = [path for mount in mounts for path in (mount, *mount.rglob("*"))]
        paths += [compose.folder / secret["file"] for secret in COMPOSE["secrets"].values()]
        needed = {path: 0o005 if path.is_dir() else 0o004 for path in paths}
        assert [path for path, bits in needed.items() if path.stat().st_mode & bits != bits] == [key]


def test_the_guides_register_is_valid_under_the_shipped_settings():
    [sheet] = re.findall(r"```csv\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), flags=re.S)
    with Compose() as compose:
        site = compose.mount("resurs")["/site"]
        assert sheet.startswith((site / "assets.csv").read_text())
        (site / "assets.csv").write_text(sheet)
        checked = resurs("check", "--config", site / "resurs.toml")
        assert checked.code == 0, checked.err
