import { createSecureContext, rootCertificates, type SecureContext } from 'node:tls';
import { codeOf, messageOf, NOT_TLS, speaksNoTls } from '../util/errors.js';
import type { RemedyConnection } from './remedy.js';
import { RemedyError } from './remedyError.js';

/** The other side has ended the handshake, which under TLS 1.3 we hear only after we have sent the request. */
const HANDSHAKE_ALERT = /ALERT_(\w*CERTIFICATE\w*|UNKNOWN_CA|HANDSHAKE_FAILURE)$/;
const HUNG_UP = /^(UND_ERR_SOCKET|ECONNRESET|EPIPE|HPE_\w+)$/;

type TlsSettings = Pick<RemedyConnection, 'ca' | 'cert' | 'key' | 'keyPassphrase'>;

/** What went wrong on a connection, in plain words. */
export interface Breakage {
  readonly cause: string;
  readonly advice?: string;
  /** The request cannot have been read, although it may have left. */
  readonly unread?: boolean;
}

/** Absent where Node's own will do. */
export function secureContextOf({ ca, cert, key, keyPassphrase: passphrase }: TlsSettings): SecureContext | undefined {
  if (!ca && !cert) return undefined;
  try {
    return createSecureContext({ ca: ca ? [...rootCertificates, ca] : undefined, cert, key, passphrase });
  } catch (error) {
    throw new RemedyError(
      `The client certificate cannot be used: ${messageOf(error).split(':').at(-1)}. remedy.cert and remedy.key ` +
        'must be a pair in PEM, and an encrypted key needs remedy.keyPassphrase.',
      { kind: 'transient', scope: 'link', unsent: true },
    );
  }
}

/** `answeredBefore`: this address has replied to us, so a hang-up says nothing about our settings. */
export function breakageOf(error: unknown, target: URL, { cert }: TlsSettings, answeredBefore: boolean): Breakage {
  const code = codeOf(error) ?? '';
  const cause = messageOf(error);
  const showCertificate = cert
    ? 'If it does not accept our client certificate, correct remedy.cert.'
    : 'If it wants a client certificate, set remedy.cert and remedy.key.';
  if (speaksNoTls(error)) return NOT_TLS;
  if (HANDSHAKE_ALERT.test(code)) return { cause: 'it ended the TLS handshake', advice: showCertificate, unread: true };
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') return { cause, advice: "Use the certificate's name in remedy.url." };
  if (/CERT|SIGNATURE/.test(code)) return { cause, advice: 'If a private CA signed it, set remedy.ca to that CA.' };
  if (answeredBefore || !HUNG_UP.test(code)) return { cause };
  const useTls = 'If that port is a secure one, the address must start with https://.';
  return { cause, advice: target.protocol === 'https:' ? showCertificate : useTls };
}
