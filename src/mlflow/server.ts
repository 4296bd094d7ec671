import { unescape } from 'node:querystring';
import { setTimeout } from 'node:timers/promises';
import { EnrichError, messageOf } from '../errors.js';

/** The statuses that MLflow's own client retries. */
const PASSING_FAULTS = new Set([408, 429, 500, 502, 503, 504]);
const RETRY_PAUSES_MS = [200, 600];

/** A refusal by the server, with MLflow's code for it, such as RESOURCE_DOES_NOT_EXIST. */
export class Refusal extends Error {
  constructor(
    readonly code: string | undefined,
    message: string,
  ) {
    super(message);
  }
}

async function refusalOf(response: Response): Promise<Refusal> {
  const body = (await response.json().catch(() => null)) as { error_code?: string; message?: string } | null;
  const unauthorised = response.status === 401 || response.status === 403;
  const detail = unauthorised
    ? 'check MLFLOW_TRACKING_TOKEN, or MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD'
    : String(body?.message ?? response.statusText)
        .split('\n')[0]
        .slice(0, 200);
  return new Refusal(body?.error_code, `status ${response.status}, ${detail}`);
}

/** The cause of a failed request in a few words; fetch hides it behind "fetch failed". */
export function causeOf(error: unknown): string {
  const cause = error instanceof TypeError && error.cause ? error.cause : error;
  return messageOf(cause) || String((cause as NodeJS.ErrnoException).code);
}

/** As in MLflow's client, a user name and password win over a token. */
function authorization(url: URL): string | undefined {
  const { MLFLOW_TRACKING_USERNAME, MLFLOW_TRACKING_PASSWORD, MLFLOW_TRACKING_TOKEN } = process.env;
  const user = MLFLOW_TRACKING_USERNAME || unescape(url.username);
  const password = MLFLOW_TRACKING_PASSWORD || unescape(url.password);
  if (user && password) return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
  const token = MLFLOW_TRACKING_TOKEN?.trim();
  // fetch would quote a token that it cannot send in its error.
  if (token && !/^[ -~]+$/.test(token)) {
    throw new EnrichError(
      'usage',
      'MLFLOW_TRACKING_TOKEN has characters that no token can have. Copy it again.',
    );
  }
  return token && `Bearer ${token}`;
}

/** The tracking server that the environment names. Credentials go to no other address. */
export class Server {
  /** Without credentials or a closing slash, so it is safe to show. */
  readonly address: string;
  readonly #headers: Record<string, string>;

  /** `need` names the option that calls for a server. */
  constructor(need: string) {
    const uri = process.env.MLFLOW_TRACKING_URI?.trim() ?? '';
    if (!/^https?:\/\//i.test(uri) || !URL.canParse(uri)) {
      const remedy = 'Set it to the address of an mlflow server, such as http://127.0.0.1:5000.';
      throw new EnrichError(
        'usage',
        `${need} needs MLFLOW_TRACKING_URI, which is ${uri ? 'not an http or https address' : 'not set'}. ${remedy}`,
      );
    }
    const url = new URL(uri);
    this.address = url.origin + url.pathname.replace(/\/+$/, '');
    const credentials = authorization(url);
    this.#headers = credentials ? { authorization: credentials } : {};
  }

  /** Resolves to a successful response, trying again after a passing fault. */
  async send(
    method: string,
    path: string,
    signal: AbortSignal,
    body?: string | Uint8Array,
  ): Promise<Response> {
    const type = typeof body === 'string' ? 'application/json' : 'application/octet-stream';
    const headers = body === undefined ? this.#headers : { ...this.#headers, 'content-type': type };
    for (let attempt = 0; ; attempt++) {
      const isLast = attempt === RETRY_PAUSES_MS.length;
      const response = await fetch(this.address + path, { method, headers, body, signal }).catch(
        (error: unknown) => {
          if (isLast || signal.aborted) throw error;
        },
      );
      if (response?.ok) return response;
      const refusal = response && (await refusalOf(response));
      if (response && (isLast || !PASSING_FAULTS.has(response.status))) throw refusal;
      await setTimeout(RETRY_PAUSES_MS[attempt]);
    }
  }

  async get<Reply>(endpoint: string, query: Record<string, string>, signal: AbortSignal): Promise<Reply> {
    const response = await this.send(
      'GET',
      `/api/2.0/mlflow/${endpoint}?${new URLSearchParams(query)}`,
      signal,
    );
    return (await response.json()) as Reply;
  }

  async post<Reply>(endpoint: string, body: object, signal: AbortSignal): Promise<Reply> {
    const response = await this.send('POST', `/api/2.0/mlflow/${endpoint}`, signal, JSON.stringify(body));
    return (await response.json()) as Reply;
  }
}

export interface RunInfo {
  readonly run_id: string;
  readonly artifact_uri: string;
}

/** The path at which the server itself serves a run's artifact, if it does. */
export function artifactPath({ artifact_uri }: RunInfo, name: string): string | undefined {
  const root =
    /^(?:mlflow-artifacts:(?:\/\/[^/]*)?|https?:\/\/.*\/api\/2\.0\/mlflow-artifacts\/artifacts)(\/.*)$/.exec(
      artifact_uri,
    );
  const file = name.split('/').map(encodeURIComponent).join('/');
  return root ? `/api/2.0/mlflow-artifacts/artifacts${root[1].replace(/\/+$/, '')}/${file}` : undefined;
}
