import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import { loadConfig } from '../config/config.js';
import { createLog } from '../util/log.js';
import { packageVersion } from '../util/packageFiles.js';
import { startBridge } from './bridge.js';
import { command, configOption, stopRequested } from './options.js';
import { logRuleProblems, reloadRules } from './reload.js';
import { wireParts, withDatabase } from './wiring.js';

export default function serveCommand(): Command {
  return command('serve', 'serve --config config.yaml')
    .addOption(configOption())
    .action((options: { config: string }) => serve(options.config));
}

async function serve(file: string): Promise<void> {
  // Left to itself, V8 lets the heap grow to several times what is in use before it collects.
  setFlagsFromString('--heap-growing-percent=30');
  const config = loadConfig(file);
  const log = createLog(config.log.level);
  const stop = stopRequested();
  await withDatabase(config, async (database) => {
    const parts = await wireParts(config, database, log);
    if (!parts.settings.mediaType) log.warn(`Zabbix has no media type "${config.zabbix.mediaType}". Run install.`);
    let reloading = logRuleProblems(parts);
    process.on('SIGHUP', () => void (reloading = reloading.then(() => reloadRules(parts))));
    const bridge = await startBridge(parts);
    log.info(`zabbix-remedy ${packageVersion()} is ready`, { media: config.listen.media, http: config.listen.http });
    await stop;
    log.info('Stopping once the calls in flight have ended');
    await bridge.stop();
  });
}
