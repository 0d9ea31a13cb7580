import { waitFor } from './wait.js';
import type { World } from './world.js';

/** Has the running bridge reload these rules, and returns what it logged. */
export async function reload(world: World, rules: string) {
  const logged = world.bridge.stderr.length;
  world.write('rules.yaml', rules);
  world.bridge.child.kill('SIGHUP');
  const line = await waitFor('the reload', () =>
    /^.*(Reloaded the rules|old rules stay).*\n/m.exec(world.bridge.stderr.slice(logged)),
  );
  return JSON.parse(line[0]).message as string;
}

export async function useRules(world: World, rules: string) {
  const message = await reload(world, rules);
  if (!message.startsWith('Reloaded')) throw new Error(message);
}

/** Raises a problem with these tags. */
export async function raise(world: World, tags: Record<string, string> = {}, trigger: object = {}) {
  const list = Object.entries(tags).map(([tag, value]) => ({ tag, value }));
  return (await world.zabbix.trigger({ tags: list, ...trigger })).raise();
}

/** Raises a problem and delivers its alert. */
export async function deliver(world: World, tags?: Record<string, string>, trigger?: object) {
  const eventid = await raise(world, tags, trigger);
  return { eventid, ...(await world.alert(eventid)) };
}
