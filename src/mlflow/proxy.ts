// The proxy variables, as MLflow's client reads them through Python's requests.
import { BlockList, isIPv4 } from 'node:net';
import { unescape } from 'node:querystring';

export interface Proxy {
  /** The variable that names it. */
  readonly variable: string;
  /** Without credentials, so it is safe to show. */
  readonly origin: string;
  readonly authorization?: string;
}

/** Lower case wins, even when it is empty. */
function spelling(name: string, env: NodeJS.ProcessEnv): string {
  return env[name] === undefined ? name.toUpperCase() : name;
}

function isInNetwork(address: string, entry: string): boolean {
  const [, network = '', bits] = /^([\d.]+)\/(\d+)$/.exec(entry) ?? [];
  if (!isIPv4(address) || !isIPv4(network) || Number(bits) > 32) return false;
  const list = new BlockList();
  list.addSubnet(network, Number(bits));
  return list.check(address);
}

function isExempt({ hostname, port }: URL, env: NodeJS.ProcessEnv): boolean {
  const list = (env.no_proxy || env.NO_PROXY || '').replaceAll(' ', '').toLowerCase();
  const host = hostname.replace(/^\[|\]$/g, '');
  const names = port ? [host, `${host}:${port}`] : [host];
  const covers = (entry: string): boolean =>
    isInNetwork(host, entry) || names.some((name) => `.${name}`.endsWith(`.${entry.replace(/^\.+/, '')}`));
  return list === '*' || list.split(',').filter(Boolean).some(covers);
}

/** The proxy for an address, if there is one. Throws if it is of a kind that cannot be used. */
export function proxyFor(url: URL, env = process.env): Proxy | undefined {
  const variable = [`${url.protocol.slice(0, -1)}_proxy`, 'all_proxy']
    .map((name) => spelling(name, env))
    .find((name) => env[name]?.trim());
  if (!variable || isExempt(url, env)) return undefined;
  const value = env[variable]!.trim();
  const address = value.includes('://') ? value : `http://${value}`;
  // With a path, a password may have been cut at a slash, and part of it would show as the port.
  if (!/^https?:\/\/[^/?#\\]+\/*$/i.test(address) || !URL.canParse(address)) {
    throw new Error(
      `${variable} is not the address of an http or https proxy; mend it, or add ${url.hostname} to NO_PROXY`,
    );
  }
  const { origin, username, password } = new URL(address);
  return {
    variable,
    origin,
    authorization: username ? basic(unescape(username), unescape(password)) : undefined,
  };
}

export function basic(user: string, password: string): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

/** What to add to the cause of a failure, since the proxy may be at fault. */
export function through(proxy: Proxy | undefined): string {
  return proxy ? ` (through the proxy ${proxy.origin} of ${proxy.variable})` : '';
}
