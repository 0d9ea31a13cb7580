import type { Config } from '../config/config.js';
import { UNUSED_MARKER } from '../core/compose.js';
import { NO_CACHE } from '../core/documentCache.js';
import { SETTING_NAMES } from '../core/settings.js';
import type { Database, Sql } from '../database/database.js';
import { requireSameRemedy } from '../delivery/sameRemedy.js';
import { logIn } from '../remedy/client.js';
import { openRemedy, requireConnection } from '../remedy/connect.js';
import { HeldBack } from '../remedy/link.js';
import { midTierLink } from '../remedy/links.js';
import { MarkerSearch } from '../remedy/markerSearch.js';
import { markerWays, type Way } from '../remedy/markerWays.js';
import type { Remedy, RemedyConnection, Site } from '../remedy/remedy.js';
import { RemedyError } from '../remedy/remedyError.js';
import type { Rules } from '../rules/rules.js';
import { ownIncidents } from '../store/absences.js';
import { lastCreated } from '../store/progress.js';
import { refusalLedger } from '../store/state.js';
import { messageOf, UserError } from '../util/errors.js';
import type { Settings } from '../zabbix/settings.js';
import { checkFields } from './fields.js';
import { Off, Warning, type Findings } from './finding.js';

const LINKS = ['Remedy address', 'Remedy TLS', 'Remedy login', 'Fields', 'Marker search', 'Work notes'];

export async function checkRemedy(
  findings: Findings,
  config: Config,
  sql: Database,
  settings: Settings,
  rules?: Rules,
): Promise<void> {
  const opened: { remedy: Remedy; connection: RemedyConnection }[] = [];
  await findings.test('Settings', () => {
    const connection = requireConnection(config.remedy, settings.values);
    opened.push({
      connection,
      remedy: openRemedy(config.remedy.api, connection, { cache: NO_CACHE, warn: () => undefined }),
    });
    return SETTING_NAMES.map((name) => `${name}: ${settings.values[name].source}`).join(', ');
  });
  if (!opened[0]) return findings.skip(LINKS, 'the settings');
  const { remedy, connection } = opened[0];
  await findings.test('Links', () => {
    return (
      config.remedy.link ??
      (midTierLink(connection.url) || new Off('Tickets are shown without a link. Set remedy.link.'))
    );
  });
  try {
    const site = await checkConnection(findings, logIn(remedy, connection, config, refusalLedger(sql)), connection);
    if (!site) return;
    if (rules) await findings.test('Fields', () => checkFields(config.remedy, rules, site));
    else findings.skip(['Fields'], 'the rules');
    const isOurs =
      !findings.hasPassed('Tables') ||
      (await findings.test('Same Remedy', () =>
        requireSameRemedy(sql, connection.url, remedy, { looks: true }).then(
          () => "The bridge's incidents are at this address.",
        ),
      ));
    if (!isOurs) return findings.skip(['Marker search', 'Work notes'], 'the same Remedy');
    const last = await lastCreated(sql).catch(() => undefined);
    await findings.test('Marker search', () =>
      checkMarkerSearch(remedy, sql, markerWays(config.remedy, connection.username), last),
    );
    await findings.test('Work notes', () => checkNotes(remedy, last?.externalid ?? 'INC000000000000', rules));
  } finally {
    await remedy.close();
  }
}

/** One attempt shows how far the connection gets, and costs a wrong password a single try at most. */
async function checkConnection(
  findings: Findings,
  attempt: Promise<Site>,
  connection: RemedyConnection,
): Promise<Site | undefined> {
  const { origin, protocol, pathname, search } = new URL(connection.url);
  const result = await attempt.catch((error: Error) => error);
  const refusedLogin =
    result instanceof HeldBack || (result instanceof RemedyError && result.failure.scope === 'credentials');
  const failing = !(result instanceof Error)
    ? -1
    : refusedLogin
      ? 2
      : /certificate|\bTLS\b|\bSSL\b/i.test(result.message)
        ? 1
        : 0;
  const tls = connection.verifyTls
    ? 'The certificate is valid.'
    : new Off('The certificate is not checked, as remedy.verifyTls is false.');
  const stages = [
    {
      fine: origin,
      fix: `remedy.url is ${origin}${pathname}${search}${connection.proxy ? ', through remedy.proxy' : ''}`,
    },
    {
      fine: protocol === 'https:' ? tls : new Off('The address is http, so the password travels in the clear.'),
      fix: '',
    },
    { fine: `As ${connection.username}`, fix: '- see remedy.username and remedy.password.' },
  ];
  for (const [at, { fine, fix }] of stages.entries()) {
    const name = LINKS[at] ?? '';
    await findings.test(name, () =>
      at === failing ? Promise.reject(new UserError(`${messageOf(result)} ${fix}`.trim())) : fine,
    );
    if (at === failing) return void findings.skip(LINKS.slice(at + 1), `the ${name}`);
  }
  return result as Site;
}

async function checkMarkerSearch(
  remedy: Remedy,
  sql: Sql,
  ways: readonly Way[],
  last: Awaited<ReturnType<typeof lastCreated>>,
): Promise<string | Warning> {
  const stakes = 'Without it, a lost reply cannot be cleared up. The account must be able to search incidents.';
  const at = last ? Number(last.created) : sql.now();
  const own = last ? await ownIncidents(sql, at) : [];
  const wanted = { marker: last?.marker ?? UNUSED_MARKER, from: at, to: at, notBefore: 0 };
  const refusals: string[] = [];
  for (const way of ways) {
    const site = { ways: () => [way], ownIncidents: () => Promise.resolve(own), now: () => sql.now() };
    const found = await new MarkerSearch({ ...site, use: (work) => work(remedy) }).find(wanted).catch(messageOf);
    if (typeof found === 'string') {
      refusals.push(found);
      continue;
    }
    // An agent may have rewritten the notes, and then nothing can be told from this incident.
    if (
      last &&
      found.numbers.length === 0 &&
      (await remedy.get(last.externalid))?.fields.Notes?.includes(last.marker)
    ) {
      refusals.push(`The search by ${way.name} does not find ${last.externalid}, whose notes hold ${last.marker}.`);
      continue;
    }
    const detail =
      last && found.numbers.length > 0
        ? `It finds ${last.externalid} by ${way.name}.`
        : `Remedy accepts it by ${way.name}. Check again once the bridge has created an incident to find.`;
    if (way !== ways.at(-1)) return detail;
    return new Warning(
      `${detail} That is slow, or late where the text is indexed. The better way fails: ${refusals[0]}`,
    );
  }
  throw new UserError(`${refusals[0]} ${stakes}`);
}

async function checkNotes(remedy: Remedy, number: string, rules?: Rules): Promise<string | Off> {
  const lists = (await remedy.markersInNotes(number, [UNUSED_MARKER])) !== undefined;
  const wanted = rules !== undefined && rules.workNotes !== 'none';
  const filter = { since: Date.now(), publicOnly: rules?.workNotes === 'public' };
  if (lists && wanted && !(await remedy.notesOf([number], filter))) {
    return new Warning(
      "Remedy refuses the search for agents' notes by date, submitter and access, so none reaches Zabbix.",
    );
  }
  if (lists) return 'They can be listed.';
  const mayRepeat = 'Remedy does not list them, so a work note whose reply is lost may repeat.';
  return wanted
    ? new Warning(`${mayRepeat} None reaches Zabbix, although updateZabbix asks for them.`)
    : new Off(mayRepeat);
}
