import { execFile } from 'node:child_process';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { debianTool } from '../../server/playground/sandbox/tools.js';

/** In PEM: a private CA, and a certificate that it signed, with its key. */
export interface Certificates {
  readonly ca: string;
  readonly cert: string;
  readonly key: string;
}

/** Made anew each time, so that no key lies in the repository and none expires. */
export async function makeCertificates(names = 'IP:127.0.0.1,DNS:localhost'): Promise<Certificates> {
  const openssl = await debianTool('openssl');
  const folder = await mkdtemp(join(tmpdir(), 'zabbix-remedy-certificates-'));
  const issue = (name: string, ...more: string[]) =>
    promisify(execFile)(
      openssl,
      [
        ...'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2'.split(' '),
        ...['-subj', `/CN=Test ${name}`, '-keyout', `${name}.key`, '-out', `${name}.pem`, ...more],
      ],
      { cwd: folder },
    );
  const read = (file: string) => readFile(join(folder, file), 'utf8');
  try {
    await issue('ca');
    await issue(
      'server',
      ...['-CA', 'ca.pem', '-CAkey', 'ca.key'],
      ...['-addext', `subjectAltName=${names}`, '-addext', 'basicConstraints=CA:FALSE'],
    );
    return { ca: await read('ca.pem'), cert: await read('server.pem'), key: await read('server.key') };
  } finally {
    await rm(folder, { recursive: true });
  }
}
