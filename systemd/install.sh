#!/bin/sh
# Sets up the service for the gnssd in /opt/gnssd, and starts it. It is safe to run again.
# Given a folder, such as a mounted SD card, it sets up the system in there and starts nothing.
set -eu
root=${1:+$(realpath "$1")}
cd "$(dirname "$0")"
umask 022

if [ -z "$root" ] && [ "$(id -u)" != 0 ]; then
  echo "run this with sudo" >&2
  exit 1
fi
if [ ! -e "$root/opt/gnssd/bin/gnssd" ]; then
  echo "there is no $root/opt/gnssd/bin/gnssd; install it first, as docs/service.md shows" >&2
  exit 1
fi

mkdir -p "$root/usr/local/bin" "$root/etc/gnssd"
ln -sf /opt/gnssd/bin/gnssd "$root/usr/local/bin/gnssd"
install -D -m 644 gnssd.sysusers "$root/etc/sysusers.d/gnssd.conf"
install -D -m 644 gnssd.tmpfiles "$root/etc/tmpfiles.d/gnssd.conf"
install -D -m 644 -t "$root/etc/systemd/system" gnssd.service gnssd-scans.service gnssd-scans.path

# The service's folders are spelt out, so that the group's own commands find them too.
if [ ! -e "$root/etc/gnssd/gnssd.toml" ]; then
  sed -e 's|^maps = .*|maps = "/var/lib/gnssd/maps"|' \
    -e 's|^waypoints = .*|waypoints = "/var/lib/gnssd/waypoints.jsonl"|' \
    -e 's|^log_dir = .*|log_dir = "/var/lib/gnssd/log"|' \
    ../config/gnssd.toml >"$root/etc/gnssd/gnssd.toml"
fi

systemd-sysusers ${root:+"--root=$root"} gnssd.conf
systemd-tmpfiles ${root:+"--root=$root"} --create gnssd.conf
systemctl ${root:+"--root=$root"} enable gnssd.service
[ -z "$root" ] || exit 0

systemctl daemon-reload
systemctl restart gnssd.service
if [ "${SUDO_USER:-root}" != root ]; then
  usermod -aG gnssd "$SUDO_USER"
  echo "gnssd is running. Log in again, so that $SUDO_USER may use its scans and its log."
fi
