import { randomInt } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:net';

// Above the ports of Zabbix and the bridge, and above all those that browsers refuse.
const LOWEST = 20_000;
// The most that Zabbix accepts as its ListenPort.
const HIGHEST = 32_767;
const ATTEMPTS = 1000;

/**
 * A port is free until its server binds it, so probing alone could hand it out twice, also to two processes. An abstract
 * socket of this name keeps it ours until this process ends.
 */
function reserve(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer((socket) => socket.destroy()).unref();
    server.once('error', () => resolve(false));
    server.listen(`\0zabbix-remedy-port-${port}`, () => resolve(true));
  });
}

async function ephemeralRange(): Promise<{ from: number; to: number }> {
  const text = await readFile('/proc/sys/net/ipv4/ip_local_port_range', 'utf8').catch(() => '');
  const [from = 32_768, to = 65_535] = text.match(/\d+/g)?.map(Number) ?? [];
  return { from, to };
}

function canListen(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer();
    server.once('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });
}

/**
 * A free loopback port. It lies outside the range that the kernel gives to outgoing connections, so that a server
 * that restarts finds it free again.
 */
export async function freePort(): Promise<number> {
  const { from, to } = await ephemeralRange();
  // Some servers are tuned to use nearly every port for outgoing connections.
  const avoidable = from - LOWEST > ATTEMPTS || HIGHEST - to > ATTEMPTS;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const port = randomInt(LOWEST, HIGHEST + 1);
    if (avoidable && port >= from && port <= to) continue;
    if ((await reserve(port)) && (await canListen(port))) return port;
  }
  throw new Error('Found no free port on 127.0.0.1.');
}
