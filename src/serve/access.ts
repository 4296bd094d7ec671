import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { EnrichError } from '../errors.js';
import { HttpError } from './http-error.js';

const LOCAL_HOSTS = ['127.0.0.1', '::1', 'localhost'];
const LOCAL_HOST_HEADER = /^(127\.0\.0\.1|\[::1\]|localhost)(:\d+)?$/i;

/** The token that callers must send, given ENRICH_TOKEN. Only a server on a local host can do without. */
export function tokenFor(host: string, variable: string | undefined): string | undefined {
  // A secret that comes from a file often ends in a newline.
  const token = variable?.trim() || undefined;
  if (token === undefined && !LOCAL_HOSTS.includes(host)) {
    throw new EnrichError(
      'usage',
      `--host ${JSON.stringify(host)} needs a token, since others may reach it.\n` +
        'Set ENRICH_TOKEN to a long random secret, such as the output of: openssl rand -hex 32',
    );
  }
  if (token !== undefined && !/^[!-~]+$/.test(token))
    throw new EnrichError('usage', 'ENRICH_TOKEN must be ASCII without spaces, to fit in a header.');
  return token;
}

const digestOf = (token: string): Buffer => createHash('sha256').update(token).digest();

/** A browser marks what a page sends with Origin or, for scripts, images and links, with Sec-Fetch-Site. */
function isFromWebPage({ origin, host = '', 'sec-fetch-site': site }: IncomingHttpHeaders): boolean {
  if (site !== undefined && site !== 'none' && site !== 'same-origin') return true;
  return origin !== undefined && !(origin === `http://${host}` && LOCAL_HOST_HEADER.test(host));
}

/**
 * A function that throws unless a request may be served. `isProbe` spares health checks the token.
 *
 * A page can point its own domain at 127.0.0.1, so without a token the Host must be a local name.
 * With one, any Host will do: such a page has no token, and a load balancer may send any name.
 */
export function accessCheck(
  token: string | undefined,
): (headers: IncomingHttpHeaders, isProbe: boolean) => void {
  const expected = token === undefined ? undefined : digestOf(token);
  return (headers, isProbe) => {
    if (isFromWebPage(headers)) throw new HttpError('forbidden', 'Requests from web pages are refused.');
    if (expected === undefined) {
      if (LOCAL_HOST_HEADER.test(headers.host ?? '')) return;
      throw new HttpError(
        'forbidden',
        'The Host must be localhost, 127.0.0.1 or [::1]. To serve other names, set ENRICH_TOKEN.',
      );
    }
    const given = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
    if (isProbe || (given !== undefined && timingSafeEqual(digestOf(given), expected))) return;
    throw new HttpError('unauthorized', 'Send the header "Authorization: Bearer TOKEN", with ENRICH_TOKEN.', {
      headers: { 'www-authenticate': 'Bearer' },
    });
  };
}
