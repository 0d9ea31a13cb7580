# The files are packed as they were staged: nothing is stripped, rewritten or searched for dependencies.
%global __os_install_post %{nil}
%global debug_package %{nil}
%global _build_id_links none

Name: zabbix-remedy
Version: {{version}}
Release: 1
Summary: Bridge from Zabbix to BMC Remedy
License: {{licences}}
Group: Applications/System
Packager: {{maintainer}}
AutoReqProv: no
# By library, since the distributions name the packages differently.
Requires: libc.so.6(GLIBC_2.28)(64bit), libstdc++.so.6(CXXABI_1.3.11)(64bit), libgcc_s.so.1()(64bit)
Requires(pre): /usr/sbin/useradd, /usr/sbin/groupadd
Provides: bundled(nodejs) = {{node}}
# From 4.19 on, rpm wants a provider for each owner of a file.
Provides: user(zabbix-remedy), group(zabbix-remedy)

%description
{{description}}

%install
cp -a '{{tree}}/.' '%{buildroot}'
mkdir -p '%{buildroot}/etc/zabbix-remedy'

%pre
{{lifecycle}}
create_account

%post
{{lifecycle}}
with_systemd systemctl daemon-reload
say_what_is_next

# In these two, $1 counts the versions that remain: none after a removal, one after an upgrade.
%preun
{{lifecycle}}
if [ "$1" -eq 0 ]; then
  with_systemd systemctl stop zabbix-remedy.service
  disable_service
fi

%postun
{{lifecycle}}
with_systemd systemctl daemon-reload
# Only now are the earlier version's files gone.
[ "$1" -eq 0 ] || with_systemd systemctl try-restart zabbix-remedy.service

%files
%dir %attr(0750, zabbix-remedy, zabbix-remedy) /etc/zabbix-remedy
/usr/bin/zabbix-remedy
/usr/lib/systemd/system/zabbix-remedy.service
/usr/lib/zabbix-remedy
%doc /usr/share/doc/zabbix-remedy

%changelog
* {{day}} {{maintainer}} - {{version}}-1
- Version {{version}}, with Node.js {{node}}
