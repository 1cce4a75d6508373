#!/bin/sh
# Makes what compose.yaml needs: random passwords, the site's folder and .env. It overwrites none of them.
# Run it again after each upgrade.
# Usage: ./setup.sh [MQTT_USER...]
set -eu
cd "$(dirname "$0")"

for user in "$@"; do
  case $user in
    '' | .* | -* | *[:/+#]*)
      echo "'$user' cannot be an MQTT user: a name has none of : / + # and starts with neither . nor -" >&2
      exit 2
      ;;
  esac
done

# Each container reads its secrets as a user of its own, so the files are open and their folder is closed.
umask 022
mkdir -p secrets/mqtt
chmod 700 secrets

make_secret() {
  [ -s "secrets/$1" ] && return
  od -An -N24 -tx1 /dev/urandom | tr -d ' \n' >"secrets/$1"
  echo "Made deploy/secrets/$1"
}

for name in http grafana_admin postgres_admin postgres_resurs postgres_reader; do
  make_secret "$name"
done
for user in resurs gateway "$@"; do
  make_secret "mqtt/$user"
done

# Resurs runs as whoever owns the site's folder, and never as root.
owner="$(id -u):$(id -g)"
[ "$(id -u)" != 0 ] || owner=10001:10001

if [ ! -d site ]; then
  mkdir -p site/inbox
  cp resurs/resurs.toml site/
  echo 'id,name,system,material,pressure [MPa],outer_diameter [mm],wall [mm],in_service' >site/assets.csv
  chown -R "$owner" site
  echo "Made deploy/site"
fi

if [ ! -f .env ]; then
  cat >.env <<END
RESURS_USER=$owner

# Every port is on loopback. Give another of this machine's addresses to open one.
# MQTT_BIND=
# RESURS_BIND=
# GRAFANA_BIND=
# Prometheus and Alertmanager ask for no password.
# MONITORING_BIND=

# This machine's name in the links of notifications.
# PUBLIC_HOST=
END
  echo "Made deploy/.env"
fi

# A checkout under a strict umask is closed to the users that the containers run as. So open the kinds of file
# that it ships. A key, or a file that has been given to a container's user, stays as it is.
find alertmanager grafana mosquitto postgres prometheus resurs ../docs -user "$(stat -c %u setup.sh)" \
  \( -type d -o -name acl -o -name '*.conf' -o -name '*.json' -o -name '*.md' -o -name '*.png' \
  -o -name '*.sh' -o -name '*sql' -o -name '*.toml' -o -name '*.yml' \) -exec chmod a+rX {} +
