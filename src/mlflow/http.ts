// undici's `request`, since `fetch` knows no proxy and refuses the ports that browsers do.
import { promisify } from 'node:util';
import { unzip } from 'node:zlib';
import type { buildConnector, Dispatcher } from 'undici';
import { unlessAborted } from '../abort.js';
import { ADDRESS_LIMIT } from '../address-space.js';
import { messageOf } from '../errors.js';
import { newMemory } from '../nlp/model/memory.js';
import { type Proxy, proxyFor, through } from './proxy.js';

/** Several times the size of any model. */
const MAX_BYTES = 100_000_000;
const MAX_REDIRECTS = 20;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

export interface Request {
  readonly method: 'GET' | 'POST' | 'PUT';
  readonly url: URL;
  /** They are not sent on to another origin. */
  readonly headers: Readonly<Record<string, string>>;
  /** A string is JSON. */
  readonly body?: string | Uint8Array;
}

export interface Answer {
  readonly status: number;
  readonly location?: string;
  readonly body: Buffer;
}

/** A failure that another attempt would only repeat. */
export class LastingFault extends Error {}

/** The cause of a failed request in a few words. A connection to several addresses fails without a message. */
export function causeOf(error: unknown): string {
  return messageOf(error).replace(/\.$/, '') || String((error as NodeJS.ErrnoException).code);
}

async function bodyOf({ headers, body }: Dispatcher.ResponseData): Promise<Buffer> {
  const tooLarge = new LastingFault(`the answer is over ${MAX_BYTES / 1e6} MB, which no model is`);
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const piece of body as AsyncIterable<Buffer>) {
    pieces.push(piece);
    if ((size += piece.length) > MAX_BYTES) throw tooLarge;
  }
  const bytes = Buffer.concat(pieces);
  if (size === 0 || !/gzip|deflate/i.test(String(headers['content-encoding']))) return bytes;
  return promisify(unzip)(bytes, { maxOutputLength: MAX_BYTES }).catch((error: unknown) => {
    throw error instanceof RangeError ? tooLarge : error;
  });
}

interface Route {
  readonly dispatcher: Dispatcher;
  readonly path: string;
  readonly headers?: Readonly<Record<string, string | undefined>>;
}

type Undici = Pick<typeof import('undici'), 'Client' | 'ProxyAgent'>;
let undici: Promise<Undici> | undefined;

/** On loading, undici makes a WebAssembly memory, and ends the process if that is refused. */
function loadUndici(): Promise<Undici> {
  if (ADDRESS_LIMIT !== undefined) newMemory(0, "MLflow's client");
  return import('undici');
}

async function routeTo(url: URL, proxy: Proxy | undefined, signal: AbortSignal): Promise<Route> {
  const { Client, ProxyAgent } = await (undici ??= loadUndici());
  const path = url.pathname + url.search;
  // The socket gets the signal too, or one that is still connecting would keep the process alive.
  const connect = { signal } as buildConnector.BuildOptions;
  if (!proxy) return { dispatcher: new Client(url.origin, { connect }), path };
  if (url.protocol === 'http:' && proxy.origin.startsWith('http:')) {
    // Most proxies open tunnels to port 443 alone.
    const headers = { host: url.host, 'proxy-authorization': proxy.authorization };
    return { dispatcher: new Client(proxy.origin, { connect }), path: url.origin + path, headers };
  }
  const dispatcher = new ProxyAgent({
    uri: proxy.origin,
    token: proxy.authorization,
    proxyTls: connect,
    clientFactory: (origin, options) => {
      const client = new Client(origin, options);
      const openTunnel = client.connect.bind(client);
      // When a proxy hangs up, the code of undici's own error makes it connect again without end.
      const once = (tunnel: Dispatcher.ConnectOptions): Promise<Dispatcher.ConnectData> =>
        openTunnel(tunnel).catch((error: unknown) => Promise.reject(new Error(causeOf(error))));
      return Object.assign(client, { connect: once });
    },
  });
  return { dispatcher, path };
}

async function exchange({ method, url, headers, body }: Request, signal: AbortSignal): Promise<Answer> {
  let proxy: Proxy | undefined;
  // Each exchange has its own connection, which ends with it.
  const ended = new AbortController();
  let route: Route | undefined;
  try {
    proxy = proxyFor(url);
    route = await routeTo(url, proxy, ended.signal);
    const type = typeof body === 'string' ? 'application/json' : 'application/octet-stream';
    const response = route.dispatcher.request({
      origin: url.origin,
      path: route.path,
      method,
      headers: {
        ...headers,
        ...route.headers,
        ...(body !== undefined && { 'content-type': type }),
        'accept-encoding': 'gzip, deflate',
        'user-agent': 'enrich',
      },
      body,
    });
    const answer = response.then(async (data) => ({
      status: data.statusCode,
      location: [data.headers.location].flat()[0],
      body: await bodyOf(data),
    }));
    const { status } = await unlessAborted(answer, signal);
    if (status === 407) throw new LastingFault('status 407, the proxy wants a valid user name and password');
    return await answer;
  } catch (error) {
    if (!proxy) throw error;
    const Fault = error instanceof LastingFault ? LastingFault : Error;
    throw new Fault(causeOf(error) + through(proxy));
  } finally {
    route?.dispatcher.destroy().catch(() => undefined);
    ended.abort();
  }
}

/** The whole answer, decompressed, after any redirects. Rejects as soon as the signal aborts. */
export async function send(first: Request, signal: AbortSignal): Promise<Answer> {
  let request = first;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    signal.throwIfAborted();
    const answer = await exchange(request, signal);
    const { status, location } = answer;
    if (!REDIRECTS.has(status) || location === undefined) return answer;
    const url = URL.canParse(location, request.url.href) ? new URL(location, request.url) : undefined;
    if (!url || !/^https?:$/.test(url.protocol))
      throw new LastingFault('it redirects to no http or https address');
    const becomesGet = status === 303 || (status < 303 && request.method === 'POST');
    request = {
      ...(becomesGet ? { method: 'GET' } : request),
      url,
      headers: url.origin === request.url.origin ? request.headers : {},
    };
  }
  throw new LastingFault(`it redirects more than ${MAX_REDIRECTS} times`);
}
