import { readdirSync, readFileSync } from 'node:fs';

const KINDS = {
  bridge: /zabbix-remedy\.js.serve/,
  database: /mariadbd|mysqld|postgres/,
  'Zabbix server': /zabbix_server/,
  frontend: /php/,
};
const MS_PER_TICK = 10;

function processes() {
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      try {
        const stat = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1)!.split(' ');
        const ms = MS_PER_TICK * stat.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks), 0);
        return { pid: Number(pid), parent: Number(stat[1]), ms, command: readFileSync(`/proc/${pid}/cmdline`, 'utf8') };
      } catch {
        return [];
      }
    });
}

/** The CPU time of this process, which is the desk, and of those that it has started, by kind. */
export function cpuMs() {
  const all = processes();
  const parents = new Map(all.map(({ pid, parent }) => [pid, parent]));
  const isOurs = (pid = 0): boolean => pid === process.pid || (pid > 1 && isOurs(parents.get(pid)));
  const { user, system } = process.cpuUsage();
  const used: Record<string, number> = { desk: (user + system) / 1000 };
  for (const { pid, ms, command } of all.filter(({ pid }) => isOurs(pid))) {
    const [kind] = Object.entries(KINDS).find(([, pattern]) => pattern.test(command)) ?? [];
    if (kind && pid !== process.pid) used[kind] = (used[kind] ?? 0) + ms;
  }
  return used;
}
