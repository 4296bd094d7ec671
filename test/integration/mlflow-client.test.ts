// How the command reaches a server, against stand-ins that can do what a real one cannot be made to.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { proxyFor } from '../../src/mlflow/proxy.js';
import { entityLine, write } from '../learn/corpus.js';
import { ROOT, scratchFolder } from '../support/command.js';
import { listen, start } from '../support/loopback.js';
import { runPython } from '../support/mlflow.js';

const ZIPPED_MODEL = readFileSync(join(ROOT, 'test/fixtures/format-1/small.model.gz'));
const MODEL = gunzipSync(ZIPPED_MODEL);
const FILES = 'mlflow-artifacts:/1/abc';
const VERSION = { name: 'm', version: '1', creation_timestamp: 1, source: FILES, status: 'READY' };
const LOADED = { status: 0, stderr: '' };

/** One answer that suits every question, and a model for every file. */
function answer(request: IncomingMessage, response: ServerResponse, version = {}) {
  if (request.method === 'GET' && request.url.includes('/mlflow-artifacts/')) return void response.end(MODEL);
  const reply = {
    experiment: { experiment_id: '1' },
    run: { info: { run_id: 'abc', artifact_uri: FILES } },
    model_version: { ...VERSION, ...version },
    artifact_uri: FILES,
  };
  request.resume().on('end', () => response.end(JSON.stringify(reply)));
}

function load(server: string, env = {}, uri = 'models:/m@best') {
  const cwd = scratchFolder();
  const all = { MLFLOW_TRACKING_URI: server, ENRICH_CACHE: cwd, ...env };
  return start(cwd, ['pipe', '--describe', '--model', uri], all).ended;
}

async function register(server: string | undefined, name = 'm', env = {}) {
  const cwd = scratchFolder();
  write(cwd, 'a.jsonl', entityLine('She takes [aspirin](DRUG).'));
  const args = [
    'train',
    'a.jsonl',
    '--out',
    'a.model',
    '--epochs',
    '1',
    '--register',
    name,
    '--json',
    '--quiet',
  ];
  const result = await start(cwd, args, { MLFLOW_TRACKING_URI: server, ...env }).ended;
  return { ...result, hasModel: existsSync(join(cwd, 'a.model')) };
}

const failure = (status: number, message: RegExp) => ({ status, stderr: expect.stringMatching(message) });

test('a port that browsers refuse is reached', async () => {
  const { address } = await listen(answer, 6000).catch(() => listen(answer, 10080));
  expect(await load(`http://${address}`)).toMatchObject(LOADED);
});

test('without its server a registered model is an error although it is cached, and a run needs none', async () => {
  const { address, close } = await listen(answer);
  const env = { ENRICH_CACHE: scratchFolder() };
  const loadAll = () =>
    Promise.all(
      ['models:/m@best', 'models:/m/1', 'runs:/abc/a.model'].map((uri) =>
        load(`http://${address}`, env, uri),
      ),
    );
  expect(await loadAll()).toMatchObject([LOADED, LOADED, LOADED]);
  close();
  const away = failure(1, /ECONNREFUSED.* asked at every run/);
  expect(await loadAll()).toMatchObject([away, away, LOADED]);
});

test('a version that is cached is not downloaded again', async () => {
  const urls: string[] = [];
  const { address } = await listen(
    (request, response) => (urls.push(request.url), answer(request, response)),
  );
  const env = { ENRICH_CACHE: scratchFolder() };
  await load(`http://${address}`, env);
  urls.length = 0;
  expect(await load(`http://${address}`, env, 'models:/m/1')).toMatchObject(LOADED);
  expect(urls).toEqual(['/api/2.0/mlflow/model-versions/get?name=m&version=1']);
});

test.each([
  ['PENDING_REGISTRATION', /models:\/m\/1 is not ready.* Try again later/],
  ['FAILED_REGISTRATION', /FAILED_REGISTRATION \(no space\)\. Register it again/],
])('a version that is %s is refused', async (status, message) => {
  const { address } = await listen((request, response) =>
    answer(request, response, { status, status_message: 'no space' }),
  );
  expect(await load(`http://${address}`)).toMatchObject(failure(1, message));
});

test.each(['models:/tickets', 'models:/tickets@', 'models:/tickets/v1', 'models:/a/1/b', 'models://a/1'])(
  '%s is wrong usage',
  async (uri) => {
    expect(await load('', {}, uri)).toMatchObject(failure(2, /is not of the form models:\/NAME\/VERSION/));
  },
);

test('a registered model needs an http address, and is not taken for a path', async () => {
  expect(await load('')).toMatchObject(failure(2, /needs MLFLOW_TRACKING_URI, which is not set/));
  expect(await load('', { MLFLOW_REGISTRY_URI: 'databricks-uc' })).toMatchObject(
    failure(2, /needs MLFLOW_REGISTRY_URI, which is not an http/),
  );
});

test('the wait for a silent server ends, also when garbage is collected meanwhile', async () => {
  const { address } = await listen(() => undefined);
  const collect = write(scratchFolder(), 'collect.cjs', 'setInterval(gc, 500).unref();');
  const env = { NODE_OPTIONS: `--expose-gc --require ${collect}` };
  const results = ['runs:/abc/a.model', 'models:/m/1'].map((uri) => load(`http://${address}`, env, uri));
  const gaveUp = failure(1, /no answer within 10 s/);
  expect(await Promise.all(results)).toMatchObject([gaveUp, gaveUp]);
});

test('redirects are followed and gzip is read, and only the server itself gets the credentials', async () => {
  const seen = new Set<string>();
  const note = (who, { headers }) =>
    seen.add(`${who} ${headers.authorization} ${headers['x-mlflow-workspace']}`);
  const store = await listen((request, response) => {
    note('store', request);
    response.writeHead(200, { 'content-encoding': 'gzip' }).end(ZIPPED_MODEL);
  });
  const { address } = await listen((request, response) => {
    note('server', request);
    const redirect = (location) => void response.writeHead(302, { location }).end();
    if (!request.url.startsWith('/moved')) redirect(`/moved${request.url}`);
    else if (request.url.includes('/mlflow-artifacts/')) redirect(`http://${store.address}/signed`);
    else answer(request, response);
  });
  const env = { MLFLOW_TRACKING_TOKEN: 't0ken', MLFLOW_WORKSPACE: ' team-a ' };
  expect(await load(`http://${address}`, env)).toMatchObject(LOADED);
  expect([...seen]).toEqual(['server Bearer t0ken team-a', 'store undefined undefined']);
});

test('a redirect that keeps the method keeps the body', async () => {
  const bodies: string[] = [];
  const { address } = await listen((request, response) => {
    if (!request.url.startsWith('/moved'))
      return void response.writeHead(308, { location: `/moved${request.url}` }).end();
    if (request.url.endsWith('model-versions/create'))
      request.on('data', (piece) => bodies.push(String(piece)));
    answer(request, response);
  });
  expect(await register(`http://${address}`)).toMatchObject(LOADED);
  expect(JSON.parse(bodies.join(''))).toEqual({ name: 'm', run_id: 'abc', source: `${FILES}/model` });
});

test.each<[string, RequestListener, RegExp]>([
  [
    'redirects in a circle',
    ({ url }, response) => void response.writeHead(307, { location: url }).end(),
    /more than 20 times/,
  ],
  [
    'sends more than a model could be',
    (_, response) =>
      void response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(Buffer.alloc(101e6))),
    /over 100 MB/,
  ],
])('a server that %s is given up', async (_, listener, message) => {
  expect(await load(`http://${(await listen(listener)).address}`)).toMatchObject(failure(1, message));
});

test.each([
  [undefined, 'm', {}, /--register needs MLFLOW_TRACKING_URI/],
  [
    'http://127.0.0.1',
    'm',
    { MLFLOW_REGISTRY_URI: 'sqlite:///a.db' },
    /--register needs MLFLOW_REGISTRY_URI/,
  ],
  ...['', 'a/b', 'models:m', '..'].map((name) => [undefined, name, {}, /--register takes a model's name/]),
])('--register is refused before training with %j, %j and %j', async (server, name, env, message) => {
  expect(await register(server, name, env)).toMatchObject({ ...failure(2, message), hasModel: false });
});

test.each([
  ['runs/create', /status 403[^]*kept in a\.model, but was not registered as "m", since its run/],
  ['MLmodel', /status 403[^]*kept in a\.model, but was not registered as "m", since its run/],
  ['model-versions/create', /kept in a\.model, but was not registered as "m" at .*status 403/],
])('when %s is refused, --register keeps the model and fails', async (path, message) => {
  const { address } = await listen(async (request, response) => {
    if (!request.url.endsWith(path)) return answer(request, response);
    await text(request);
    response.writeHead(403).end();
  });
  const result = await register(`http://${address}`);
  expect(result).toMatchObject({ ...failure(1, message), hasModel: true });
  expect(JSON.parse(result.stdout)).toMatchObject({ out: 'a.model', registeredModelUri: null });
});

test.each([
  ['READY', LOADED],
  ['FAILED_REGISTRATION', failure(1, /version 1 has the status FAILED_REGISTRATION/)],
])('--register waits for a version that is pending and then %s', async (status, result) => {
  const { address } = await listen((request, response) =>
    answer(request, response, { status: request.method === 'POST' ? 'PENDING_REGISTRATION' : status }),
  );
  expect(await register(`http://${address}`)).toMatchObject(result);
});

test('an http server is reached through the proxy, which is asked for no tunnel', async () => {
  const seen = new Set<string>();
  const direct = await listen((_, response) => void response.writeHead(400).end());
  const proxy = await listen((request, response) => {
    seen.add(
      `${new URL(request.url).host} ${request.headers.host} ${request.headers['proxy-authorization']}`,
    );
    answer(request, response);
  });
  const env = { HTTP_PROXY: `http://me:p%40ss@${proxy.address}` };
  expect(await load(`http://${direct.address}`, env)).toMatchObject(LOADED);
  expect([...seen]).toEqual([`${direct.address} ${direct.address} Basic ${btoa('me:p@ss')}`]);
  expect(await load(`http://${direct.address}`, { ...env, NO_PROXY: '127.0.0.0/8' })).toMatchObject(
    failure(1, /status 400/),
  );
});

test('an https server is reached through a tunnel, and its certificate is checked', async () => {
  const cwd = scratchFolder();
  const make =
    'req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', make.split(' '), { cwd, stdio: 'ignore' });
  const [key, cert] = ['key', 'cert'].map((name) => readFileSync(join(cwd, name)));
  const seen = new Set<string>();
  const note = (who, { headers }) =>
    seen.add(`${who} ${headers.authorization} ${headers['proxy-authorization']}`);
  const { address, port } = await listen(
    createTlsServer(
      { key, cert },
      (request, response) => (note('server', request), answer(request, response)),
    ),
  );
  const proxy = await listen(() => undefined);
  proxy.server.on('connect', (request, socket) => {
    note(request.url, request);
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    const onward = connect(port, '127.0.0.1');
    for (const end of [socket, onward]) end.on('error', () => undefined);
    socket.pipe(onward).pipe(socket);
  });
  const env = { https_proxy: `me:secret@${proxy.address}`, MLFLOW_TRACKING_TOKEN: 't0ken' };
  expect(await load(`https://${address}`, env)).toMatchObject(failure(1, /self.signed certificate/));
  expect(await load(`https://${address}`, { ...env, NODE_EXTRA_CA_CERTS: join(cwd, 'cert') })).toMatchObject(
    LOADED,
  );
  expect([...seen]).toEqual([
    `${address} undefined Basic ${btoa('me:secret')}`,
    'server Bearer t0ken undefined',
  ]);
});

test.each([
  ['http', 'is down', /ECONNREFUSED/],
  ['http', 'refuses', /status 407/],
  ['https', 'is down', /ECONNREFUSED/],
  ['https', 'refuses', /407/],
  ['https', 'hangs up', /other side closed/],
])('for %s, a proxy that %s is named, without its password', async (scheme, fault, cause) => {
  const { address } = await listen(answer);
  const proxy = await listen((_, response) => void response.writeHead(407).end());
  proxy.server.on('connect', (_, socket) => socket.end(fault === 'refuses' ? 'HTTP/1.1 407 No\r\n\r\n' : ''));
  if (fault === 'is down') proxy.close();
  const result = await load(`${scheme}://${address}`, { ALL_PROXY: `http://me:hunter2@${proxy.address}` });
  expect(result).toMatchObject(failure(1, cause));
  expect(result.stderr).toContain(`through the proxy http://${proxy.address} of ALL_PROXY`);
  expect(result.stderr).not.toContain('hunter2');
});

test.each(['socks5://me:hunter2@127.0.0.1:1', 'http://me:2/hunter2@127.0.0.1:1'])(
  'the proxy %s is refused without being shown',
  async (all_proxy) => {
    const result = await load(`http://${(await listen(answer)).address}`, { all_proxy });
    expect(result).toMatchObject(
      failure(1, /all_proxy is not the address of .* add 127\.0\.0\.1 to NO_PROXY/),
    );
    expect(result.stderr).not.toContain('hunter2');
  },
);

test("the proxy is the one that Python's requests chooses", () => {
  const [a, b] = ['http://a.test', 'http://b.test'];
  const exemptions = [
    '*',
    'x,*',
    'ml.test',
    '.ML.test',
    'l.test',
    'x, in.ml.test:5000',
    '*.ml.test',
    '10.0.0.0/8',
    '10.1.2.3',
    '10.1.2.4/32',
    '::1',
    ',',
  ];
  const environments = [
    {},
    { HTTP_PROXY: a },
    { HTTPS_PROXY: a, all_proxy: b },
    { HTTP_PROXY: a, http_proxy: b },
    { HTTP_PROXY: a, http_proxy: '', ALL_PROXY: b },
    { ALL_PROXY: a, NO_PROXY: 'ml.test', no_proxy: 'localhost' },
    ...exemptions.map((NO_PROXY) => ({ ALL_PROXY: a, NO_PROXY })),
  ];
  const urls = [
    'http://ml.test',
    'https://in.ml.test:5000',
    'http://in.ml.test:6000',
    'http://10.1.2.3:5000',
    'http://localhost',
    'http://[::1]:5000',
  ];
  const cases = environments.flatMap((env) => urls.map((url) => ({ env, url })));
  const script = `
import json, os, sys
from requests.utils import get_environ_proxies, select_proxy
def chosen(env, url):
    os.environ.clear()
    os.environ.update(env)
    return {"env": env, "url": url, "proxy": select_proxy(url, get_environ_proxies(url))}
print(json.dumps([chosen(**case) for case in json.loads(sys.argv[1])]))`;
  const ours = cases.map(({ env, url }) => ({
    env,
    url,
    proxy: proxyFor(new URL(url), env)?.origin ?? null,
  }));
  expect(ours).toEqual(runPython(script, [JSON.stringify(cases)], { cwd: scratchFolder() }));
});
