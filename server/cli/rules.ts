import type { Command } from 'commander';
import { importClip } from '../clip/importClip.js';
import { readBytes } from '../config/textFile.js';
import { command, subcommand } from './options.js';

const EXAMPLE = 'rules import ClipConfig.xml > rules.yaml';

export default function rulesCommand(): Command {
  const importCommand = subcommand('import', "Print CLIP's XML as rules, and list what cannot be converted.", EXAMPLE)
    .argument('<file>', "CLIP's configuration, or a part of it")
    .action((file: string) => {
      const { yaml, findings } = importClip(readBytes(file), file);
      process.stdout.write(yaml);
      for (const finding of findings) console.error(finding);
    });
  return command('rules', EXAMPLE).addCommand(importCommand);
}
