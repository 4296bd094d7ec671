import { STATUS_CODES } from 'node:http';
import { unescape } from 'node:querystring';
import { setTimeout } from 'node:timers/promises';
import { EnrichError } from '../errors.js';
import { PATIENCE_MS, within } from './deadline.js';
import { type Answer, LastingFault, type Request, send } from './http.js';
import { basic, proxyFor, through } from './proxy.js';

/** The statuses that MLflow's own client retries. */
const PASSING_FAULTS = new Set([408, 429, 500, 502, 503, 504]);
const RETRY_PAUSES_MS = [200, 600];

/** A refusal by the server, with MLflow's code for it, such as RESOURCE_DOES_NOT_EXIST. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly code: string | undefined,
    message: string,
  ) {
    super(message);
  }
}

/** A handler for `catch` that does something else after one kind of refusal. */
export function ifRefused<Result>(code: string, instead: () => Result): (error: unknown) => Result {
  return (error) => {
    if (error instanceof Refusal && error.code === code) return instead();
    throw error;
  };
}

function errorIn(body: Buffer): { error_code?: string; message?: string } | null {
  try {
    return JSON.parse(body.toString()) as object | null;
  } catch {
    return null;
  }
}

function refusalOf({ status, body }: Answer, url: URL): Refusal {
  const error = errorIn(body);
  const detail =
    status === 401 || status === 403
      ? 'check MLFLOW_TRACKING_TOKEN, or MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD'
      : String(error?.message ?? STATUS_CODES[status])
          .split('\n')[0]
          .slice(0, 200)
          .replace(/\.$/, '');
  // An answer that is not MLflow's may be the proxy's own.
  const proxy = error?.error_code ? undefined : proxyFor(url);
  return new Refusal(status, error?.error_code, `status ${status}, ${detail}${through(proxy)}`);
}

/** The value of a variable that is sent as a header. */
function headerValue(variable: string, what: string): string | undefined {
  const value = process.env[variable]?.trim();
  if (value && !/^[ -~]+$/.test(value))
    throw new EnrichError('usage', `${variable} has characters that no ${what} can have. Copy it again.`);
  return value || undefined;
}

/** As in MLflow's client, a user name and password win over a token. */
function authorization(url: URL): string | undefined {
  const user = process.env.MLFLOW_TRACKING_USERNAME || unescape(url.username);
  const password = process.env.MLFLOW_TRACKING_PASSWORD || unescape(url.password);
  if (user && password) return basic(user, password);
  const token = headerValue('MLFLOW_TRACKING_TOKEN', 'token');
  return token && `Bearer ${token}`;
}

const isSet = (variable: string): boolean => Boolean(process.env[variable]?.trim());

/** A server that the environment names. Credentials go to no other address. */
export class Server {
  /** Without credentials or a closing slash, so it is safe to show. */
  readonly address: string;
  readonly workspace: string | undefined;
  readonly #headers: Record<string, string>;

  /** The server of the model registry, which is the tracking server unless it has a variable of its own. */
  static registry(need: string): Server {
    return new Server(need, isSet('MLFLOW_REGISTRY_URI') ? 'MLFLOW_REGISTRY_URI' : undefined);
  }

  /** The server of a registered model's files: the tracking server, or the registry if only that is named. */
  static behindRegistry(need: string): Server {
    return isSet('MLFLOW_TRACKING_URI') ? new Server(need) : Server.registry(need);
  }

  /** `need` names the option that calls for a server. */
  constructor(need: string, variable = 'MLFLOW_TRACKING_URI') {
    const uri = process.env[variable]?.trim() ?? '';
    if (!/^https?:\/\//i.test(uri) || !URL.canParse(uri)) {
      const remedy = 'Set it to the address of an mlflow server, such as http://127.0.0.1:5000.';
      throw new EnrichError(
        'usage',
        `${need} needs ${variable}, which is ${uri ? 'not an http or https address' : 'not set'}. ${remedy}`,
      );
    }
    const url = new URL(uri);
    this.address = url.origin + url.pathname.replace(/\/+$/, '');
    this.workspace = headerValue('MLFLOW_WORKSPACE', 'workspace name');
    const credentials = authorization(url);
    this.#headers = {
      ...(credentials && { authorization: credentials }),
      ...(this.workspace && { 'x-mlflow-workspace': this.workspace }),
    };
  }

  /** For messages and cache keys. */
  get place(): string {
    return this.workspace ? `${this.address} (workspace ${this.workspace})` : this.address;
  }

  /** Resolves to the body of a successful answer, trying again after a passing fault. */
  async send(
    method: Request['method'],
    path: string,
    signal: AbortSignal,
    body?: Request['body'],
  ): Promise<Buffer> {
    const request = { method, url: new URL(this.address + path), headers: this.#headers, body };
    for (let attempt = 0; ; attempt++) {
      const isLast = attempt === RETRY_PAUSES_MS.length;
      const answer = await send(request, signal).catch((error: unknown) => {
        if (isLast || signal.aborted || error instanceof LastingFault) throw error;
      });
      if (answer && answer.status < 300) return answer.body;
      if (answer && (isLast || !PASSING_FAULTS.has(answer.status))) throw refusalOf(answer, request.url);
      await setTimeout(RETRY_PAUSES_MS[attempt]);
    }
  }

  async get<Reply>(endpoint: string, query: Record<string, string>, signal: AbortSignal): Promise<Reply> {
    const path = `/api/2.0/mlflow/${endpoint}?${new URLSearchParams(query)}`;
    return JSON.parse(String(await this.send('GET', path, signal))) as Reply;
  }

  /** A `get` with a deadline of its own. */
  ask<Reply>(endpoint: string, query: Record<string, string>, stop: AbortSignal | undefined): Promise<Reply> {
    return within(PATIENCE_MS.answer, stop, (signal) => this.get<Reply>(endpoint, query, signal));
  }

  async post<Reply>(endpoint: string, body: object, signal: AbortSignal): Promise<Reply> {
    const path = `/api/2.0/mlflow/${endpoint}`;
    return JSON.parse(String(await this.send('POST', path, signal, JSON.stringify(body)))) as Reply;
  }
}

export interface RunInfo {
  readonly run_id: string;
  readonly artifact_uri: string;
}

/** The path at which the server itself serves the artifact `name` under `root`, if it does. No name means `root`. */
export function artifactPath(root: string, name: string): string | undefined {
  const [, folder] =
    /^(?:mlflow-artifacts:(?:\/\/[^/]*)?|https?:\/\/.*\/api\/2\.0\/mlflow-artifacts\/artifacts)(\/.*)$/.exec(
      root,
    ) ?? [];
  const file = name && `/${name.split('/').map(encodeURIComponent).join('/')}`;
  return folder && `/api/2.0/mlflow-artifacts/artifacts${folder.replace(/\/+$/, '')}${file}`;
}
