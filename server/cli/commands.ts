/** What each command does, in the order of the help. Its file has its name, and is loaded only when it is called. */
export const COMMANDS = {
  init: 'Write a configuration. On a terminal it asks for what the flags leave open, tests it, and writes first rules.',
  install:
    "Set up the tables and the media type, and on request the action and the module. Safe to repeat: it keeps an administrator's edits.",
  check: 'Test every link and setting. It changes nothing.',
  trial: 'Take one test incident through all that the bridge needs of your Remedy. It asks first.',
  serve: 'Run the bridge. SIGHUP reloads the rules.',
  uninstall: 'Remove what install set up. Tickets and the queue are kept.',
  query: 'Show the incidents of events.',
  acknowledge: 'Create or update the incidents of events.',
  watch: 'Print ticket changes as they happen, until Ctrl-C.',
  queue: 'Look after pending and failed deliveries.',
  incidents: 'Look after incidents that cannot be seen or read, or that are in another Remedy.',
  unattended: 'Show the open problems that should have an active incident and have none.',
  why: 'Show what has happened to a problem or an incident, and why a problem has or lacks a ticket.',
  explain: 'Show what the rules make of an event. It changes nothing.',
  rules: 'Work with rules files.',
  simulate: 'Run a simulated Remedy, with a page on which to play its agent.',
  demo: 'Try everything on a private Zabbix and a simulated Remedy (Debian 12 or 13).',
} as const;

export type CommandName = keyof typeof COMMANDS;
