import { debianTool } from '../../server/playground/sandbox/tools.js';
import { run } from './cli.js';
import type { World } from './world.js';

/** Runs the installed media type's script in Zabbix's own engine. Macros stay as written, as with the Test button. */
export async function runWebhook(world: World, parameters: Record<string, string> = {}, env?: Record<string, string>) {
  const { script } = await world.zabbix.mediaType();
  const input = JSON.stringify({ ...(await world.zabbix.parameters()), ...parameters });
  const args = ['-s', world.write('webhook.js', script), '-i', world.write('webhook.json', input)];
  const { code, stdout, stderr } = await run(await debianTool('zabbix_js'), args, { env });
  return { ok: code === 0, output: stdout + stderr };
}
