import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Option, type Command } from 'commander';
import type { DatabaseSettings } from '../database/location.js';
import { DATABASE_TYPES, databaseOf, type DatabaseType } from '../database/zabbixServer.js';
import { configText } from '../setup/configText.js';
import { databaseParameters } from '../setup/serverParameters.js';
import { messageOf, UserError } from '../util/errors.js';
import { command, configOption, DEFAULT_CONFIG } from './options.js';
import { ask } from './prompt.js';

interface Question {
  readonly flag: string;
  readonly text: string;
  /** A secret can come from this environment variable, which keeps it out of the process list. */
  readonly env?: string;
  readonly form?: RegExp;
  readonly optional?: boolean;
}

const WEB_ADDRESS = /^https?:\/\/[^\s/]\S*$/;
const SERVER_CONFIG = '/etc/zabbix/zabbix_server.conf';

const QUESTIONS = {
  database: {
    flag: '--database <url>',
    text: "Zabbix's database, as mysql://user:password@host:3306/zabbix or postgresql://...",
    env: 'ZABBIX_DATABASE',
    form: /^(mysql|mariadb|postgres|postgresql):\/\/.+\/./,
  },
  zabbixUrl: {
    flag: '--zabbix-url <url>',
    text: "The Zabbix frontend's address, such as http://127.0.0.1/zabbix",
    form: WEB_ADDRESS,
  },
  zabbixToken: {
    flag: '--zabbix-token <token>',
    text: "A super admin's API token (Zabbix: User settings > API tokens)",
    env: 'ZABBIX_TOKEN',
  },
  remedyUrl: {
    flag: '--remedy-url <url>',
    text: "Remedy's address: https://HOST/arsys/services/ARService?server=NAME for SOAP, or https://HOST for REST",
    form: /^https?:\/\/[^\s/?]+(\/?|\S*\/api\/?|\S*\/services\/ARService\?(\S*&)?server=\S+)$/,
  },
  remedyUsername: { flag: '--remedy-username <name>', text: 'The Remedy account for the bridge' },
  remedyPassword: { flag: '--remedy-password <text>', text: "That account's password", env: 'REMEDY_PASSWORD' },
  company: { flag: '--company <name>', text: "The customer's company in Remedy (may be empty)", optional: true },
} satisfies Record<string, Question>;

type Answers = Partial<Record<keyof typeof QUESTIONS, string>>;
type Options = Answers & {
  readonly config: string;
  readonly serverConfig?: string;
  readonly databaseType?: DatabaseType;
  readonly force?: boolean;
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
  return init.option('--force', 'replace an existing file').action(run);
}

async function run(options: Options): Promise<void> {
  const file = options.config;
  if (existsSync(file) && !options.force)
    throw new UserError(`${file} exists. Edit it, or give --force to replace it.`);
  const fromServer = options.database ? undefined : serverDatabase(options);
  const answers = await complete({ ...options, database: options.database ?? fromServer?.database });
  const text = configText({
    zabbix: { ...fromServer, database: answers.database, url: answers.zabbixUrl, token: answers.zabbixToken },
    listen: { token: randomBytes(24).toString('hex') },
    remedy: {
      api: answers.remedyUrl?.includes('/services/ARService') ? 'soap' : 'rest',
      url: answers.remedyUrl,
      username: answers.remedyUsername,
      password: answers.remedyPassword,
      company: answers.company || undefined,
    },
  });
  writePrivately(file, text);
  const flag = file === DEFAULT_CONFIG ? '' : ` --config ${file}`;
  console.log(`Wrote ${file}. Nothing in it has been tested yet. Next:
  zabbix-remedy install${flag} --host-group NAME --login-id ID --frontend-dir /usr/share/zabbix
  zabbix-remedy check${flag}`);
}

function serverDatabase({ serverConfig: named, databaseType: type }: Options): DatabaseSettings | undefined {
  const file = named ?? SERVER_CONFIG;
  try {
    const found = databaseOf(databaseParameters(file, process.env), { type });
    console.error(`${found ? `Using the ${found.type}` : 'Found no'} database account in ${file}.`);
    if (found?.guessed) {
      console.error(
        `Nothing there shows which database it is. If not ${found.type}, repeat this with --force and --database-type.`,
      );
    }
    return found?.settings;
  } catch (error) {
    if (named) throw error;
    console.error(messageOf(error));
    return undefined;
  }
}

async function complete(given: Answers): Promise<Answers> {
  const answers = { ...given };
  const problems: string[] = [];
  for (const [name, question] of Object.entries(QUESTIONS) as [keyof Answers, Question][]) {
    const { flag, text, env, form = /./, optional } = question;
    const open = (): boolean => (optional ? answers[name] === undefined : !form.test(answers[name] ?? ''));
    while (process.stdin.isTTY && open()) {
      if (answers[name]) console.error('That is not of the form shown.');
      answers[name] = await ask(env ? `${text} (not shown as you type)` : text, env !== undefined);
    }
    if (!optional && open()) problems.push(`  ${flag}${env ? ` or ${env}` : ''}: ${text}`);
  }
  if (problems.length > 0)
    throw new UserError(`There is no terminal to ask on. Missing, or not in the right form:\n${problems.join('\n')}`);
  return answers;
}

// By way of a new file, since one that exists would keep its permissions.
function writePrivately(file: string, text: string): void {
  const fresh = `${file}.new`;
  try {
    mkdirSync(dirname(file), { recursive: true });
    rmSync(fresh, { force: true });
    writeFileSync(fresh, text, { mode: 0o600, flag: 'wx' });
    renameSync(fresh, file);
  } catch (error) {
    throw new UserError(
      `Cannot write ${file}: ${messageOf(error)}. Run this as root, or name another file with --config.`,
    );
  }
}
