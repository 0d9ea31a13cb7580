// What every configuration needs, and the flags that give it.
export interface Question {
  readonly flag: string;
  readonly text: string;
  /** A secret can come from this environment variable, which keeps it out of the process list. */
  readonly env?: string;
  readonly form?: RegExp;
  readonly optional?: boolean;
}

const WEB_ADDRESS = /^https?:\/\/[^\s/]\S*$/;

export const READABLE = "which the service's user can read (not in /root or /home)";

export const QUESTIONS = {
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

export type Answers = Partial<Record<keyof typeof QUESTIONS, string>>;

/** The questions that these answers leave open. */
export function openQuestions(answers: Answers): Question[] {
  const all = Object.entries(QUESTIONS) as [keyof Answers, Question][];
  const isOpen = ([name, { optional, form = /./ }]: [keyof Answers, Question]): boolean =>
    optional ? answers[name] === undefined : !form.test(answers[name] ?? '');
  return all.filter(isOpen).map(([, question]) => question);
}
