import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { loadConfig } from '../../server/config/config.js';
import { startSimulator } from '../../server/playground/simulator/simulator.js';
import { makeCertificates } from '../support/certificates.js';
import { cli } from '../support/cli.js';
import { CLEAR, DOWN, Terminal } from '../support/terminal.js';
import { useWorld } from '../support/world.js';
import { GROUP } from '../support/zabbix.js';

const PASSWORD = 'a: "b" #c ${HOME} 007';

describe('the first day at a stock site', () => {
  const world = useWorld({
    upTo: 'zabbix',
    simulator: { stockSite: true, password: PASSWORD, lockAfter: 3 },
    config: { remedy: { password: PASSWORD.replace('$', '$$$$') } },
  });
  const terminals: Terminal[] = [];
  const open = (args: string[], env?: Record<string, string>) => {
    terminals.push(new Terminal(args, env));
    return terminals.at(-1)!;
  };
  afterEach(() => Promise.all(terminals.splice(0).map(({ program }) => program.stop('SIGKILL'))));
  const fileIn = (folder: string) => join(world.zabbix.sandbox.dir, folder, 'config.yaml');

  it('over SOAP: init asks again after each wrong answer, sets Zabbix up, and the trial passes (field case 67)', async () => {
    const { sandbox } = world.zabbix;
    const file = fileIn('soap');
    const init = open(['init', '--config', file, '--server-config', world.write('empty.conf', '')]);
    await init.answer(
      [/Zabbix's database/, `${sandbox.databaseUrl}x\r`],
      [/Zabbix's database/, `${sandbox.databaseUrl}\r`],
      [/frontend's address/, `${CLEAR}${world.remedy.origin.replace('http', 'https')}\r`],
    );
    await init.see(/does not speak TLS/);
    await init.answer([/frontend's address/, `${CLEAR}${sandbox.url}\r`], [/API token/, 'hunter2\r']);
    await init.see(/Zabbix refused/);
    await init.answer([/API token/, `${sandbox.token}\r`], [/Remedy's address/, `${world.remedy.origin}/arsys/home\r`]);
    await init.see(/lacks \?server=NAME/);
    await init.answer(
      [/What now/, '\r'],
      [/Remedy's address/, '?server=ars\r'],
      [/Remedy account/, 'zabbix\r'],
      [/password/, 'hunter3\r'],
      [/What now/, '\r'],
      [/Remedy account/, '\r'],
      [/password/, `${PASSWORD}\r`],
      [/first name/, 'Network\r'],
      [/last name/, 'Operations\r'],
      [/Which support group/, '\r'],
      [/as a CI/, '\r'],
      [/Set Zabbix up/, '\r'],
      [/host groups/, '\r'],
      [/None is marked/, '\r'],
      [/host groups/, `${GROUP}\t\r`],
      [/folder of Zabbix's frontend/, `${CLEAR}${sandbox.dir}/nowhere\r`],
    );
    await init.see(/not the root of a Zabbix frontend/);
    await init.answer([/folder of Zabbix's frontend/, `${CLEAR}${sandbox.frontendDir}\r`]);
    expect(await init.program.exited, init.screen).to.equal(0);
    expect(init.screen)
      .to.include(`Zabbix is set up, for ${GROUP}.`)
      .and.not.match(/hunter|#c |Login ID \(/)
      .and.not.include(sandbox.token);
    expect(readFileSync(loadConfig(file, {}).rules!, 'utf8')).to.match(/# The customer.*\n {2}First_Name: 'Network'/);
    const [action] = await world.zabbix.call('action.get', { filter: { name: 'Send problems to Remedy' } });
    expect(action.status).to.equal('0');

    const unasked = await cli(['trial', '--config', file]);
    expect([unasked.code, world.desk.all()]).to.eql([1, []]);
    expect(unasked.stderr).to.include('--yes');

    const report = join(sandbox.dir, 'trial.json');
    const trial = open(['trial', '--config', file, '--report', report]);
    await trial.answer([/Go ahead/, 'y']);
    expect(await trial.program.exited, trial.screen).to.equal(0);
    expect(trial.screen)
      .to.match(/ok +Reopen[^]*ok +End +INC0+1 is Cancelled/)
      .and.not.match(/WARNING|skipped/);
    expect(readFileSync(report, 'utf8')).to.include('HelpDesk_Submit_Service').and.not.include('#c ');
  });

  it('over REST: init gets past a gateway, looks up the person and the group, and the trial passes', async () => {
    const { sandbox } = world.zabbix;
    const tls = await makeCertificates();
    const remedy = await startSimulator({ stockSite: true, tls, headers: { 'x-api-key': 'key-0123456' } });
    after(() => remedy.stop());
    const file = fileIn('rest');
    const secrets = { ZABBIX_DATABASE: sandbox.databaseUrl, ZABBIX_TOKEN: sandbox.token, REMEDY_PASSWORD: 'remedy' };
    const env = { GATEWAY_KEY: 'key-0123456' };
    const flags = ['--zabbix-url', sandbox.url, '--remedy-url', remedy.origin, '--remedy-username', 'zabbix'];
    const init = open(['init', '--config', file, ...flags], { ...secrets, ...env });
    await init.answer([/What now/, `${DOWN.repeat(2)}\r`], [/with the CA/, `${world.write('ca.pem', tls.ca)}\r`]);
    await init.see(/HTTP 403/);
    await init.answer(
      [/What now/, `${DOWN.repeat(4)}\r`],
      [/header's name/, 'X-Api-Key\r'],
      [/Its value/, '${GATEWAY_KEY}\r'],
      [/Login ID/, 'nobody"\r'],
      [/no such person/, '\r'],
      [/Login ID/, 'noc\r'],
      [/Which support group/, `${DOWN}\r`],
      [/group's name/, 'Data Centre\r'],
      [/as a CI/, `${DOWN.repeat(2)}\r`],
      [/Set Zabbix up/, 'n'],
    );
    expect(await init.program.exited, init.screen).to.equal(0);
    expect(loadConfig(file, env).remedy).to.include({ api: 'rest', company: 'Example Ltd' });
    expect(readFileSync(file, 'utf8')).not.to.include(env.GATEWAY_KEY);

    const trial = open(['trial', '--config', file, '--yes'], env);
    await trial.see(/ok +Group +Example Ltd > IT Operations > Data Centre/);
    const [number] = await trial.see(/INC\d+(?= has no assignee)/);
    remedy.desk.edit(number, { Assignee: 'Duty Agent' });
    trial.program.child.stdin.write('y');
    expect(await trial.program.exited, trial.screen).to.equal(0);
    expect(trial.screen)
      .to.match(/ok +Reopen/)
      .and.not.match(/WARNING|skipped/);
  });

  it('writes rules alone for a configuration that exists, with texts as they were typed', async () => {
    const init = open(['init', '--config', world.setup.file, '--rules-only']);
    await init.answer(
      [/first name/, "O'Neil [host]\r"],
      [/last name/, '#1: [a]]\r'],
      [/Which support group/, `${DOWN}\r`],
      [/group's name/, 'Unix\r'],
      [/organization/, 'IT\r'],
      [/company/, 'Example Ltd\r'],
      [/as a CI/, '\r'],
    );
    expect(await init.program.exited, init.screen).to.equal(0);
    expect(init.screen).to.include('rules: rules.yaml');

    const { file } = await world.configure({ rules: 'rules.yaml' });
    const { code, stdout } = await cli(['trial', '--config', file, '--yes', '--json']);
    expect(code).to.equal(1);
    expect(JSON.parse(stdout)[2].detail).to.include(
      `customer "O'Neil [host] #1: [a]]", the group "Example Ltd > IT > Unix"`,
    );
  });

  it('does not lock the account, and writes nothing when it is left', async () => {
    const { sandbox } = world.zabbix;
    const env = { ZABBIX_DATABASE: sandbox.databaseUrl, ZABBIX_TOKEN: sandbox.token, REMEDY_PASSWORD: 'wrong' };
    const flags = ['--zabbix-url', sandbox.url, '--remedy-url', world.remedy.origin, '--remedy-username', 'zabbix'];
    const init = open(['init', '--config', fileIn('left'), ...flags], env);
    const again: [RegExp, string] = [/What now/, `${DOWN.repeat(2)}\r`];
    await init.answer(again);
    await init.see(/623/);
    await init.answer(again, [/may lock the account/, '\r'], [/Login ID/, '\x03']);

    expect(await init.program.exited).to.equal(1);
    expect([world.remedy.locked, existsSync(fileIn('left'))]).to.eql([false, false]);
  });
});
