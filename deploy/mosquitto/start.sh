#!/bin/sh
# Starts the broker with one user for each file in secrets/mqtt, whose text is the password.
set -eu

# Mosquitto wants both files to be its own, and closed to others.
umask 077
cat /mosquitto/config/acl >/mosquitto/data/acl
for file in /run/secrets/mqtt/*; do
  printf '%s:%s\n' "${file##*/}" "$(cat "$file")"
done >/mosquitto/data/passwords
mosquitto_passwd -U /mosquitto/data/passwords

# Only the debug log names a publish that the ACL denies. It also has a line for each packet, which is left out.
rm -f /mosquitto/data/log
mkfifo /mosquitto/data/log
# mawk needs -W interactive to pass each line on at once. The others say that they ignore it.
awk -W interactive '!/^[^ ]* (Received|Sending|No will|Will message|\t)/ { print; fflush() }' \
  </mosquitto/data/log >&2 &

exec mosquitto -c /mosquitto/config/mosquitto.conf 2>/mosquitto/data/log
