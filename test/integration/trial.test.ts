import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import type { Finding } from '../../server/check/finding.js';
import { Recorder } from '../../server/check/trial/report.js';
import { TEMPLATE_ID } from '../../server/playground/simulator/stockSite.js';
import type { RemedyConnection } from '../../server/remedy/remedy.js';
import { siteRulesText, type SiteAnswers } from '../../server/setup/siteRules.js';
import { startCli, type Program } from '../support/cli.js';
import { replay, trialOn } from '../support/trial.js';
import { startGateway } from './remedy/support/servers.js';
import { contract, Harness, REST } from './remedy/support/harness.js';

const ANSWERS: SiteAnswers = {
  customer: { firstName: 'Network', lastName: 'Operations' },
  assignment: { by: 'routing' },
  ci: 'reconciliation ID',
};
const DATA_CENTRE = { company: 'Example Ltd', organization: 'IT Operations', name: 'Data Centre' };
const EVENT = { host: 'db-1', 'inventory.tag': 'RE-1', severity: 'information', nseverity: '1', sendto: 'noc' };

interface Options {
  answers?: Partial<SiteAnswers>;
  /** In place of what the answers lead to. */
  text?: string;
  /** Further rules. */
  more?: string;
  event?: object;
  settings?: Partial<RemedyConnection>;
  assign?: boolean;
}

async function trial(h: Harness, { answers, text, more = '', event, settings, assign = false }: Options = {}) {
  const api = h.adapter === REST ? ('rest' as const) : ('soap' as const);
  const { username, password } = h.simulator;
  const connection = {
    url: h.adapter.url(h.simulator),
    username,
    password,
    proxy: '',
    timeoutMs: 10_000,
    verifyTls: true,
    ...settings,
  };
  const catalog = async () => (await h.connect(settings).describe()).create;
  const rules = {
    file: 'rules.yaml',
    text: text ?? siteRulesText({ ...ANSWERS, ...answers }, { api, catalog: await catalog() }) + more,
  };
  const plan = {
    settings: { api, username },
    event: { ...EVENT, ...event },
    seed: String(h.desk.all().length),
    startedAt: Date.now(),
  };
  const recorder = new Recorder(connection);
  const assigned: boolean[] = [];
  const findings = await trialOn({ ...connection, observe: recorder.observe }, { plan, rules }, async (number) => {
    if (assign) h.desk.edit(number, { Assignee: 'Duty Agent' });
    assigned.push(assign);
    return assign;
  });
  const lines = Object.fromEntries(findings.map(({ name, status, detail }) => [name, `${status} ${detail}`]));
  const others = findings.filter(({ status }) => status !== 'ok').map(({ name, status }) => `${status} ${name}`);
  return { findings, lines, others, report: recorder.text({ plan, rules, assigned, findings }) };
}

contract('a trial at a stock site', (h) => {
  beforeEach(() => h.start({ stockSite: true }));

  it('fails with the defaults, says what was sent and what to do, and leaves nothing behind', async () => {
    const { lines } = await trial(h, { text: '' });

    expect(lines.Fields).to.match(/^warning.*Assigned_Support_Organization/);
    expect(lines.Create).to.match(/^failed Remedy error 12910.*the group "Control Center".*init --rules-only/);
    expect(h.desk.all()).to.be.empty;
  });

  it('passes with the rules that init writes, on one marked incident that it ends', async () => {
    const { lines, others } = await trial(h);

    expect(others).to.be.empty;
    expect(lines).to.include({
      Group: 'ok Example Ltd > IT Support > Service Desk, assigned to Duty Agent, as Remedy chose',
      Customer: 'ok Network Operations of Example Ltd',
      CI: 'ok db-1',
      Urgency: 'ok From 4-Low to 3-Medium',
    });
    expect(h.desk.all()).to.have.length(1);
    const [{ fields, notes, resolvedAt }] = h.desk.all();
    expect(fields.Summary).to.match(/^TEST, please ignore/);
    expect([fields.Status, typeof resolvedAt]).to.eql(['Cancelled', 'number']);
    expect(notes[0].summary).to.equal('TEST, please ignore: note');
  });

  it('marks the incident whatever the rules make of its texts', async () => {
    await trial(h, { more: '  Summary: Outage' });

    expect(h.desk.all()[0].fields.Summary).to.equal('TEST, please ignore: Outage');
  });

  it('waits for an assignee where a named group gives none, or says what it could not try', async () => {
    const answers = { assignment: { by: 'group', group: DATA_CENTRE }, ci: 'none' } as const;

    expect((await trial(h, { answers, assign: true })).others).to.eql(['off CI']);
    expect((await trial(h, { answers })).others).to.eql(['off CI', 'warning Resolve', 'warning Reopen']);
    expect(h.desk.all().map(({ fields }) => [fields.Assigned_Group, fields.Status])).to.eql(
      Array(2).fill(['Data Centre', 'Cancelled']),
    );
  });

  it('leaves the group to a template, and says where to look for a CI that goes by name', async () => {
    const { lines, others } = await trial(h, {
      answers: { assignment: { by: 'template', id: TEMPLATE_ID }, ci: 'name' },
      assign: true,
    });

    expect(others).to.eql(['off CI']);
    expect(lines.Group).to.include('Data Centre');
    expect(lines.CI).to.include('"db-1" was sent by name');
    expect(h.desk.all()[0].fields.Reported_Source).to.equal(h.adapter === REST ? 'Other' : 'Systems Management');
  });

  it('tells when Remedy drops the CI or takes another group', async () => {
    const stock = h.desk.routing!;
    h.desk.routing = (values) => ({ ...stock(values), Assigned_Group: 'Night Shift' });
    const { lines } = await trial(h, {
      answers: { assignment: { by: 'group', group: DATA_CENTRE } },
      event: { host: 'web-9' },
    });

    expect(lines.Group).to.match(/^warning.*Night Shift, although ".*Data Centre" was sent/);
    expect(lines.CI).to.match(/^warning Remedy did not relate "web-9"/);
  });

  it('goes on with an incident whose reply was lost, and makes no second one', async () => {
    h.simulator.trouble = ({ operation }) => (operation === 'create' ? { type: 'loseReply' } : undefined);

    expect((await trial(h)).others).to.eql(['warning Create']);
    expect(h.desk.all()).to.have.length(1);
  });

  for (const number of [8760, 45001]) {
    it(`ends an incident that was created although Remedy answered with error ${number}`, async () => {
      h.simulator.trouble = ({ operation }) =>
        operation === 'create' ? { type: 'fault', number, text: 'Late', applied: true } : undefined;

      expect((await trial(h)).others).to.eql(['warning Create']);
      expect(h.desk.all().map(({ fields }) => fields.Status)).to.eql(['Cancelled']);
    });
  }

  it('ends both incidents where one create has made two', async () => {
    h.simulator.trouble = () =>
      void (h.desk.all().length === 1 && h.desk.open({ ...h.desk.all()[0].fields, Incident_Number: null }, 'zabbix'));

    expect((await trial(h)).others).to.eql(['failed Find by marker']);
    expect(h.desk.all().map(({ fields }) => fields.Status)).to.eql(['Cancelled', 'Cancelled']);
  });

  it("ends the incident although the rules' work notes are refused", async () => {
    const { lines } = await trial(h, {
      more: "update: { Work_Info_Type: '[host]' }",
      answers: { assignment: { by: 'group', group: DATA_CENTRE } },
    });

    expect([lines.Note, lines.End].join()).to.match(/^failed.*,ok INC0+1 is Cancelled/);
  });

  it('does not try what the rules have switched off, and fails a resolve only where they need it', async () => {
    expect((await trial(h, { more: 'reopen: never\nfollowSeverity: false' })).others).to.eql([
      'off Urgency',
      'off Reopen',
    ]);

    h.simulator.trouble = ({ text }) =>
      text.includes('Automated Res') ? { type: 'fault', number: 45002, text: 'No category' } : undefined;
    expect((await trial(h)).lines.Resolve).to.match(/^warning.*No category/);
    expect((await trial(h, { more: 'autoResolve: { after: 5m }' })).lines.Resolve).to.match(/^failed.*No category/);
    const unassigned = await trial(h, { answers: { assignment: { by: 'group', group: DATA_CENTRE } } });
    expect(unassigned.lines.Resolve).to.match(/^warning.*No category.*no assignee/);
  });

  it("keeps a gateway's long page as evidence, without the password", async () => {
    const gateway = await startGateway(h);
    gateway.answer = () => ({ body: `<html><title>Sign in</title>${'<p>a & b</p>'.repeat(2000)}</html>` });
    const { report } = await trial(h, {
      text: '',
      settings: { url: h.adapter.url({ ...h.simulator, ...gateway } as any), password: 'hunter2' },
    });

    expect(report).to.include('<title>Sign in').and.not.include('hunter2');
  });

  it('names the licence where writes are refused, and the incident that is left open', async () => {
    h.simulator.trouble = ({ operation }) =>
      operation === 'modify' ? { type: 'fault', number: 8932, text: 'No licence' } : undefined;
    const { lines } = await trial(h);

    expect(lines.Note).to.match(/^failed.*8932.*write licence/);
    expect(lines.Resolve).to.match(/^skipped/);
    expect(lines.End).to.match(/^failed INC0+1 is Assigned. Cancel it in Remedy/);
  });

  it('names the rights where the account cannot see its own incident', async () => {
    h.desk.hides = () => true;
    const { lines } = await trial(h);

    expect(lines.Read).to.match(/^failed.*access to the customer's company/);
    expect(lines.End).to.match(/^failed INC0+1 is perhaps still open/);
  });

  it('sees a field that changes with a note', async () => {
    h.simulator.trouble = ({ operation }) =>
      void (operation === 'modify' && h.desk.edit(h.desk.all()[0].number, { Site: 'Elsewhere' }));

    expect((await trial(h)).lines['Other fields'])
      .to.match(h.adapter === REST ? /^warning/ : /^failed/)
      .and.include('Site from "" to "Elsewhere"');
  });

  for (const hours of [-2, 2]) {
    it(`sees a clock that is ${hours} hours off, and finds the marker by its text`, async () => {
      await h.start({ stockSite: true, now: () => Date.now() + hours * 3_600_000 });
      const { lines, others } = await trial(h);

      expect(others).to.eql(['warning Search by time', 'warning Find by marker']);
      expect(lines['Search by time']).to.include("Remedy's clock");
    });
  }

  it('saves a report without secrets, which a replay brings to the same findings', async () => {
    const secrets = {
      password: 'p<ss w&"rd+é',
      authentication: 'CORP-DOMAIN',
      headers: { 'x-api-key': 'Key 0123-secret', 'x-client': 'Zabbix Incident Bridge' },
    };
    await h.start({ stockSite: true, gzip: true, ...secrets });
    h.simulator.trouble = ({ operation }) => (operation === 'create' ? { type: 'loseReply' } : undefined);
    const answers = { assignment: { by: 'group', group: DATA_CENTRE } } as const;
    const { findings, report } = await trial(h, {
      settings: { ...secrets, url: h.adapter.url(h.simulator).replace('=ars', '=ars&v=1&key=0123-secret') },
      answers,
      assign: true,
    });
    await h.simulator.stop();

    expect(report).not.to.match(/ss.w|CORP-DOMAIN|0123-secret|[\w-]{20}\.[\w-]{120}/);
    const replayed = await replay(JSON.parse(report));
    const portless = (all: Finding[]) => JSON.stringify(all).replace(/127\.0\.0\.1:\d+/g, '');
    expect(portless(replayed.findings)).to.equal(portless(findings));
    expect(replayed.unused).to.be.empty;
  });
});

describe('a trial that is cut off', () => {
  const h = new Harness(REST);
  const ways: Record<string, (trial: Program) => unknown> = {
    'Ctrl-C': (trial) => trial.child.kill('SIGINT'),
    'a lost terminal': (trial) => trial.child.kill('SIGHUP'),
    'a reader that goes away': (trial) => trial.child.stdout.destroy(),
  };
  for (const [way, cutOff] of Object.entries(ways)) {
    it(`by ${way} still ends its incident, and needs no database`, async () => {
      const folder = mkdtempSync(join(tmpdir(), 'trial-'));
      h.afterwards(async () => rmSync(folder, { recursive: true }));
      const { origin: url, username, password } = h.simulator;
      const zabbix = { database: 'mysql://nobody@localhost/zabbix', databaseSocket: 'absent.sock' };
      const config = { zabbix, listen: { token: 't' }, remedy: { api: 'rest', url, username, password } };
      writeFileSync(join(folder, 'config.yaml'), JSON.stringify(config));
      const trial = startCli(['trial', '--yes', '--config', join(folder, 'config.yaml')]);
      h.simulator.trouble = ({ operation }) => void (operation === 'create' && cutOff(trial));

      expect(await trial.exited).to.equal(1);
      expect(h.desk.all().map(({ fields }) => fields.Status)).to.eql(['Cancelled']);
    });
  }
});
