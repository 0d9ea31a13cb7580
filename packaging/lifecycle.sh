# The steps that the scripts of the .deb and the .rpm share. In a spec a percent sign begins a macro: use none.

create_account() {
  getent group zabbix-remedy >/dev/null || groupadd --system zabbix-remedy
  getent passwd zabbix-remedy >/dev/null ||
    useradd --system --gid zabbix-remedy --no-create-home --home-dir /nonexistent --shell /usr/sbin/nologin \
      --comment 'Bridge from Zabbix to BMC Remedy' zabbix-remedy
}

# Does nothing where systemd does not run, as in an image that is being built. A service that fails must not leave the
# package half installed, and the command has said what went wrong.
with_systemd() {
  [ ! -d /run/systemd/system ] || "$@" || true
}

# This only removes links, so it needs no running systemd.
disable_service() {
  ! command -v systemctl >/dev/null || systemctl --quiet --no-reload disable zabbix-remedy.service || true
}

# These are the administrator's files, so they are named and left alone.
name_what_hides_the_package() {
  if [ -f /etc/systemd/system/zabbix-remedy.service ]; then
    echo "/etc/systemd/system/zabbix-remedy.service hides this package's unit. Unless you need it, remove it and run:"
    echo '  systemctl reenable zabbix-remedy && systemctl restart zabbix-remedy'
  fi
  found=/usr/local/bin/zabbix-remedy
  if [ -e $found ] && [ "$(readlink -f $found)" != /usr/bin/zabbix-remedy ]; then
    echo "$found hides this package's command. Remove it, or run: npm uninstall --global zabbix-remedy"
  fi
  if [ -d /usr/lib/node_modules/zabbix-remedy ]; then
    echo "npm's copy in /usr/lib/node_modules/zabbix-remedy is no longer used. Remove that folder by hand:"
    echo '  npm uninstall would take /usr/bin/zabbix-remedy with it.'
  fi
}

# A bridge that ran as root has left a configuration that only root can read.
name_foreign_configuration() {
  if [ -n "$(find /etc/zabbix-remedy -maxdepth 1 -name config.yaml -type f ! -user zabbix-remedy \
    ! -perm -o=r ! \( -group zabbix-remedy -perm -g=r \))" ]; then
    echo 'The service cannot read /etc/zabbix-remedy/config.yaml. Give that folder and its files to the user zabbix-remedy.'
  fi
}

say_what_is_next() {
  name_what_hides_the_package
  name_foreign_configuration
  if [ ! -e /etc/zabbix-remedy/config.yaml ]; then
    echo 'Next, as root: zabbix-remedy init'
    return
  fi
  echo 'The configuration is kept. Next, as root, to renew the tables and the module:'
  echo '  zabbix-remedy install --frontend-dir /usr/share/zabbix'
  echo 'While its tables are out of date, the bridge delivers nothing.'
  if ! systemctl --quiet is-enabled zabbix-remedy.service 2>/dev/null; then
    echo 'The service is not enabled. To run it: systemctl enable --now zabbix-remedy'
  fi
}
