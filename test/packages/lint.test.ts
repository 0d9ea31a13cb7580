import { expect } from 'chai';
import { packagePath } from '../../server/util/packageFiles.js';
import { released, TOOLS } from './formats.js';
import { useContainer } from './useContainer.js';

describe("the packages, to Debian 13's tools", () => {
  const machine = useContainer(() => ({ packages: TOOLS }));

  it('give lintian no error and no warning beyond the overrides', async () => {
    const deb = await machine.copyIn(released('deb'));
    expect(await machine.shell(`lintian --allow-root --fail-on error,warning ${deb}`)).to.equal('');
  });

  it('give rpmlint none beyond the filters', async () => {
    const filters = await machine.copyIn(packagePath('packaging/rpm/rpmlint.toml'));
    const report = await machine.shell(`rpmlint --config ${filters} ${await machine.copyIn(released('rpm'))}`);
    expect(report).to.include('1 packages and 0 specfiles checked; 0 errors, 0 warnings');
  });

  // The tests install the .rpm without its dependencies, and a newer Node.js may need newer libraries.
  it('require the newest C and C++ library versions that their Node.js uses', async () => {
    const declared = await machine.shell(`rpm --query --package --requires ${await machine.copyIn(released('rpm'))}`);
    const deb = await machine.copyIn(released('deb'));
    const newest = (prefix: string) =>
      machine.shell(`echo unpacked/usr/lib/zabbix-remedy/node/bin/node | /usr/lib/rpm/elfdeps --requires |
        grep --fixed-strings '${prefix}' | sort --version-sort | tail -1`);
    await machine.shell(`dpkg-deb --extract ${deb} unpacked`);
    const libc = await newest('libc.so.6(GLIBC_');
    expect(declared.split('\n')).to.include.members([libc, await newest('libstdc++.so.6(CXXABI_')]);
    expect(await machine.shell(`dpkg-deb --field ${deb} Depends`)).to.include(
      `libc6 (>= ${/_([\d.]+)/.exec(libc)?.[1]})`,
    );
  });
});
