#!/bin/sh
# Prepares for systemd-nspawn on a machine that may have no systemd, or the old layout of control groups, which
# Debian 13's systemd refuses. Run it in a mount namespace of its own: nspawn.sh HIERARCHY GROUP COMMAND...
set -e
echo $$ >"$2/cgroup.procs"
mount --bind "$1" /sys/fs/cgroup
mount --mkdir -t tmpfs none /run/systemd/nspawn
shift 2
exec "$@"
