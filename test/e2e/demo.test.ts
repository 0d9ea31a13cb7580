import { existsSync } from 'node:fs';
import { expect } from 'chai';
import { startCli } from '../support/cli.js';
import { COLD_START_MS } from '../support/world.js';

describe('the demo', () => {
  it('shows the tour, stays up, and removes everything on Ctrl-C', async function () {
    this.timeout(COLD_START_MS);
    const demo = startCli(['demo']);
    try {
      await demo.printed(/Ctrl-C ends/, COLD_START_MS);
      expect(demo.stdout).to.match(
        /Created INC[^]*Work note on INC[^]*Reopened INC[^]*"response":"success"[^]*Admin \//,
      );
      const [, zabbix] = await demo.printed(/Zabbix \S+ +(http\S+)/);
      const [, file] = await demo.printed(/Configuration +(\S+)/);
      expect((await fetch(zabbix)).status).to.equal(200);

      expect(demo.stdout).to.include('has changed. Status: In Progress, assignee: Database on-call');
      expect(demo.stdout).to.match(/rose from 3-Medium to 2-High[^]*Work note on INC\d+: Old archive logs/);

      expect(await demo.stop('SIGINT')).to.equal(0);
      expect(existsSync(file)).to.equal(false);
      expect(await fetch(zabbix).catch((error) => error.cause.code)).to.match(/ECONNREFUSED|UND_ERR_SOCKET/);
    } finally {
      await demo.stop('SIGKILL');
    }
  });
});
