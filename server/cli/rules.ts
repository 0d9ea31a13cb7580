import type { Command } from 'commander';
import { importClip } from '../clip/importClip.js';
import { MIB, MOST_RULES_BYTES, readBytes } from '../config/textFile.js';
import { command, subcommand } from './options.js';

const EXAMPLE = 'rules import ClipConfig.xml > clip-rules.yaml';

export default function rulesCommand(): Command {
  const importCommand = subcommand('import', "Print CLIP's XML as rules, and list what cannot be converted.", EXAMPLE)
    .argument('<file>', "CLIP's configuration, or a part of it")
    .action((file: string) => {
      const { yaml, findings } = importClip(readBytes(file, MOST_RULES_BYTES), file);
      process.stdout.write(yaml);
      for (const finding of findings) console.error(finding);
      if (Buffer.byteLength(yaml) > MOST_RULES_BYTES) {
        console.error(
          `These rules are larger than ${MOST_RULES_BYTES / MIB} MiB, and load only below that. Remove their comments.`,
        );
      }
    });
  return command('rules', EXAMPLE).addCommand(importCommand);
}
