import { Option, type Command } from 'commander';
import { loadConfig } from '../config/config.js';
import type { EventKind } from '../core/event.js';
import { readRules, warningsOf } from '../rules/load.js';
import { printable } from '../util/text.js';
import { printExplanation } from './explain/explanation.js';
import { explainEvent } from './explain/fromDatabase.js';
import { explainFile } from './explain/fromFile.js';
import { command, configOption, jsonOption } from './options.js';
import { printJson } from './output.js';

interface Options {
  readonly config: string;
  readonly rules?: string;
  readonly event?: string;
  readonly eventFile?: string;
  readonly state: EventKind;
  readonly new?: boolean;
  readonly json?: boolean;
}

export default function explainCommand(): Command {
  const examples = ['explain --config config.yaml --event 1201', 'explain --rules rules.yaml --event-file event.json'];
  const state = new Option('--state <state>', 'with --event: which of its alerts').choices([
    'problem',
    'recovery',
    'update',
  ]);
  return command('explain', ...examples)
    .addOption(configOption())
    .option('--rules <file>', "the rules (default: the configuration's with --event, none with --event-file)")
    .addOption(new Option('--event <eventid>', 'an event in Zabbix').conflicts('eventFile'))
    .option('--event-file <file>', 'a flat JSON object of variables; needs no database')
    .addOption(state.default('problem'))
    .option('--new', 'with --event: as if neither it nor its trigger had a ticket yet')
    .addOption(jsonOption())
    .action(async (options: Options, self: Command) => {
      const { event = '', eventFile = '', rules } = options;
      if (!eventFile && !/^\d{1,20}$/.test(event)) self.error('error: give --event with an event ID, or --event-file');
      if (eventFile && !rules) console.error('Without --rules, only the defaults apply.\n');
      const config = eventFile ? undefined : { ...loadConfig(options.config), ...(rules && { rules }) };
      const loaded = readRules(config ? config.rules : rules);
      for (const warning of warningsOf(loaded)) console.error(printable(warning));
      const explanation = config
        ? await explainEvent(config, String(BigInt(event)), options.state, options.new)
        : await explainFile(loaded, eventFile);
      (options.json ? printJson : printExplanation)(explanation);
    });
}
