import { existsSync } from 'node:fs';
import { Option, type Command } from 'commander';
import type { DatabaseSettings } from '../database/location.js';
import { DATABASE_TYPES, databaseOf, type DatabaseType } from '../database/zabbixServer.js';
import { LACKS_SERVER } from '../remedy/url.js';
import { writePrivately } from '../setup/privateFile.js';
import { databaseParameters } from '../setup/serverParameters.js';
import { messageOf, UserError } from '../util/errors.js';
import { Draft } from './init/draft.js';
import { openQuestions, QUESTIONS, type Answers, type Question } from './init/questions.js';
import { command, configFlag, configOption } from './options.js';

const SERVER_CONFIG = '/etc/zabbix/zabbix_server.conf';

type Options = Answers & {
  readonly config: string;
  readonly serverConfig?: string;
  readonly databaseType?: DatabaseType;
  readonly force?: boolean;
  readonly rulesOnly?: boolean;
};

export default function initCommand(): Command {
  const example = 'init --zabbix-url http://127.0.0.1/zabbix --remedy-username zabbix';
  const init = command('init', example)
    .addOption(configOption())
    .option('--server-config <file>', `where to find the database settings (default: ${SERVER_CONFIG})`)
    .addOption(
      new Option('--database-type <type>', 'what those settings are for, where nothing shows it').choices(
        DATABASE_TYPES,
      ),
    );
  for (const { flag, text, env } of Object.values<Question>(QUESTIONS)) {
    init.addOption(env ? new Option(flag, text).env(env) : new Option(flag, text));
  }
  return init
    .option('--force', 'replace an existing file')
    .option('--rules-only', 'keep the configuration, and ask only what Remedy needs in a new incident')
    .action(run);
}

async function run(options: Options): Promise<void> {
  const file = options.config;
  // Loaded only when there is something to ask, which a script can spare.
  const terminal = process.stdin.isTTY ? () => import('./init/interview.js') : undefined;
  if (options.rulesOnly) {
    if (!terminal) throw new UserError('--rules-only asks questions, and there is no terminal to ask on.');
    return (await terminal()).interviewOnRules(file);
  }
  if (existsSync(file) && !options.force) {
    throw new UserError(`${file} exists. Edit it, or give --force to replace it, or --rules-only.`);
  }
  const fromServer = options.database ? undefined : serverDatabase(options);
  const answers = { ...options, database: options.database ?? fromServer?.database };
  const draft = new Draft(file, answers, fromServer);
  const open = openQuestions(answers);
  if (terminal && open.length > 0) return (await terminal()).interview(draft);

  requireAnswers(open, answers);
  writePrivately(file, draft.text());
  const flag = configFlag(file);
  console.log(`Wrote ${file}. Nothing in it has been tested yet. Next:
  zabbix-remedy install${flag} --host-group NAME --login-id ID --frontend-dir /usr/share/zabbix
  zabbix-remedy check${flag}
  zabbix-remedy trial${flag}`);
}

function requireAnswers(open: readonly Question[], { remedyUrl = '' }: Answers): void {
  const missing = open.filter(({ optional }) => !optional);
  if (missing.length === 0) return;
  const lines = missing.map(({ flag, env, text }) => `  ${flag}${env ? ` or ${env}` : ''}: ${text}`);
  if (missing.includes(QUESTIONS.remedyUrl) && remedyUrl.includes('/services/ARService')) {
    lines.push(`That address ${LACKS_SERVER}`);
  }
  throw new UserError(`There is no terminal to ask on. Missing, or not in the right form:\n${lines.join('\n')}`);
}

function serverDatabase({ serverConfig: named, databaseType: type }: Options): DatabaseSettings | undefined {
  const file = named ?? SERVER_CONFIG;
  try {
    const found = databaseOf(databaseParameters(file, process.env), { type });
    console.error(`${found ? `Using the ${found.type}` : 'Found no'} database account in ${file}.`);
    if (found?.guessed)
      console.error(`Nothing there shows which database it is. If not ${found.type}, give --database-type.`);
    return found?.settings;
  } catch (error) {
    if (named) throw error;
    console.error(messageOf(error));
    return undefined;
  }
}
