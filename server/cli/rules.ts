import type { Command } from 'commander';
import { readBytes } from '../config/textFile.js';
import { command } from './options.js';

const EXAMPLE = 'rules import ClipConfig.xml > rules.yaml';

export function rulesCommand(): Command {
  const importCommand = command('import', "Print CLIP's XML as rules, and list what cannot be converted.", EXAMPLE)
    .argument('<file>', "CLIP's configuration, or a part of it")
    .action(async (file: string) => {
      const { importClip } = await import('../clip/importClip.js');
      const { yaml, findings } = importClip(readBytes(file), file);
      process.stdout.write(yaml);
      for (const finding of findings) console.error(finding);
    });
  return command('rules', 'Work with rules files.', EXAMPLE).addCommand(importCommand);
}
