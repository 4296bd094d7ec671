import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { enrich, scratchFolder } from '../support/command.js';
import { openRequest, PATIENTLY, serve } from '../support/server.js';

const dogs = (count) => ({ texts: ['I like dogs. '.repeat(count)] });
const [SHORT, MEDIUM, LARGE] = [dogs(1), dogs(200), dogs(12_000)];

const untilQueued = (server, count) =>
  expect.poll(async () => (await server.get('/health')).body.queued, PATIENTLY).toBe(count);

/** Sends the headers of a request and holds back its body, until `finish`. */
function beginUpload(server, json) {
  const body = JSON.stringify(json);
  const headers = {
    'content-type': 'application/json',
    'content-length': body.length,
    connection: 'keep-alive',
  };
  const upload = openRequest(server.url, 'POST', '/v1/analyze', headers);
  upload.request.flushHeaders();
  onTestFinished(() => void upload.request.destroy());
  return { ...upload, finish: () => upload.request.end(body) };
}

test('too many bytes, texts or values get 413, without waiting for the body', async () => {
  const server = await serve(['--max-body-bytes', '500000', '--max-texts', '2']);
  const tooLarge = (cause) => ({
    status: 413,
    body: { code: 'too_large', error: expect.stringContaining(cause) },
  });
  expect(await beginUpload(server, dogs(50_000)).reply()).toMatchObject(tooLarge('500000 bytes'));
  for (const headers of [{}, { 'transfer-encoding': 'chunked' }])
    expect(await server.analyze(dogs(1_000_000), headers)).toMatchObject(tooLarge('500000 bytes'));
  expect(await server.analyze({ texts: ['a', 'b', 'c'] })).toMatchObject(tooLarge('2 texts'));
  expect(await server.call('POST', '/invocations', { inputs: ['a', 'b', 'c'] })).toMatchObject(
    tooLarge('2 texts'),
  );
  expect(await server.analyze('['.repeat(400_000))).toMatchObject(tooLarge('values'));
  expect((await server.analyze({ texts: ['a', ','.repeat(200_000)] })).status).toBe(200);
});

test('a full queue answers 503 at once, spares short requests, and recovers', async () => {
  const server = await serve(['--max-queue', '1']);
  const holder = beginUpload(server, LARGE);
  await untilQueued(server, 1);
  const busy = { status: 503, headers: { 'retry-after': '1' }, body: { code: 'busy' } };
  expect(await beginUpload(server, LARGE).reply()).toMatchObject(busy);
  expect(await server.analyze(MEDIUM)).toMatchObject(busy);
  expect((await server.analyze(SHORT)).status).toBe(200);
  holder.finish();
  expect((await holder.reply()).body.results[0].nouns).toHaveLength(12_000);
  await untilQueued(server, 0);
  expect((await server.analyze(MEDIUM)).status).toBe(200);
});

test('large requests cannot fill the queue, and clients that leave free their places', async () => {
  const server = await serve(['--max-queue', '4']);
  const holder = beginUpload(server, LARGE);
  await untilQueued(server, 1);
  expect((await server.analyze(LARGE)).status).toBe(503);
  expect((await server.analyze(MEDIUM)).status).toBe(200);
  holder.request.destroy();
  await untilQueued(server, 0);

  // These wait behind the reply to the first, which is too large to be sent unless it is read.
  const socket = connect(new URL(server.url).port, '127.0.0.1');
  for (const json of [{ ...dogs(100_000), columns: ['annotations'] }, MEDIUM, MEDIUM]) {
    const body = JSON.stringify(json);
    const headers = `Host: localhost\r\nContent-Type: application/json\r\nContent-Length: ${body.length}`;
    socket.write(`POST /v1/analyze HTTP/1.1\r\n${headers}\r\n\r\n${body}`);
  }
  await untilQueued(server, 3);
  socket.destroy();
  await untilQueued(server, 0);
  expect(await server.stop('SIGTERM')).toBe(0);
  expect(server.log()).toMatch(/^Listening on \S+\nenrich: stopping\n$/);
});

/** Sends the start of a body of unknown length: enough to make it large. */
function beginChunked(server, method = 'POST', path = '/v1/analyze', headers = {}) {
  const upload = openRequest(server.url, method, path, {
    'content-type': 'application/json',
    'transfer-encoding': 'chunked',
    connection: 'keep-alive',
    ...headers,
  });
  upload.request.on('error', () => undefined).write(' '.repeat(200_000));
  onTestFinished(() => void upload.request.destroy());
  return upload;
}

test('a large body needs a place on every route, with a length or without', async () => {
  const server = await serve(['--max-queue', '4']);
  const holder = beginChunked(server);
  await untilQueued(server, 1);
  const busy = { status: 503, headers: { 'retry-after': '1' }, body: { code: 'busy' } };
  for (const [method, path] of [
    ['POST', '/v1/analyze'],
    ['POST', '/invocations'],
    ['POST', '/v1/jobs/any/runs'],
    ['DELETE', '/v1/runs/any'],
  ]) {
    for (const headers of [{}, { 'content-encoding': 'gzip' }])
      expect(await beginChunked(server, method, path, headers).reply()).toMatchObject(busy);
    const body = ' '.repeat(200_000);
    expect(await server.call(method, path, body, { 'content-length': body.length })).toMatchObject(busy);
  }
  // This client reads only after it has sent more than the connection can buffer.
  const refused = beginChunked(server);
  await once(refused.request.end(Buffer.alloc(9_000_000)), 'finish');
  expect(await refused.reply()).toMatchObject(busy);
  for (const body of [SHORT, MEDIUM])
    expect((await server.analyze(body, { 'transfer-encoding': 'chunked' })).status).toBe(200);
  holder.request.end(JSON.stringify(SHORT));
  expect((await holder.reply()).body.results[0].nouns).toEqual(['dog']);
  await untilQueued(server, 0);
});

test('a body without a length gives its place back however it ends', async () => {
  const server = await serve(['--max-body-bytes', '500000']);
  for (const [end, status] of [
    [(request) => request.destroy()],
    [(request) => request.socket.resetAndDestroy()],
    [(request) => request.socket.write('not a chunk\r\n'), 400],
    [(request) => request.end('not JSON'), 400],
    [(request) => request.write(' '.repeat(400_000)), 413],
  ]) {
    const upload = beginChunked(server);
    await untilQueued(server, 1);
    end(upload.request);
    if (status) expect((await upload.reply()).status).toBe(status);
    await untilQueued(server, 0);
    upload.request.destroy();
  }
  expect(await server.stop('SIGTERM')).toBe(0);
  expect(server.log()).toMatch(/^Listening on \S+\nenrich: stopping\n$/);
});

test('a body that grows large after it was refused takes no place', async () => {
  const server = await serve(['--max-body-bytes', '1000']);
  const socket = connect(new URL(server.url).port, '127.0.0.1').setEncoding('utf8');
  onTestFinished(() => void socket.destroy());
  let replies = '';
  socket.on('data', (text) => (replies += text));
  const chunk = (bytes) => `${bytes.toString(16)}\r\n${' '.repeat(bytes)}\r\n`;
  socket.write(
    `POST /v1/analyze HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n${chunk(2000)}`,
  );
  await expect.poll(() => replies, PATIENTLY).toContain('too_large');
  socket.write(`${chunk(500_000)}${chunk(0)}GET /health HTTP/1.1\r\nHost: localhost\r\n\r\n`);
  await expect.poll(() => replies, PATIENTLY).toContain('"queued"');
  expect(replies).toContain('"queued":0');
});

test('other requests overtake a huge text', async () => {
  const server = await serve();
  const huge = beginUpload(server, dogs(700_000));
  await once(huge.finish(), 'finish');
  let answered = false;
  void huge.response.then(() => (answered = true));
  for (const body of [SHORT, MEDIUM, MEDIUM]) expect((await server.analyze(body)).status).toBe(200);
  expect([(await server.get('/health')).body.queued, answered]).toEqual([1, false]);
  expect((await huge.reply()).body.results[0].nouns).toHaveLength(700_000);
});

test('SIGTERM refuses new requests, and finishes those being sent or read', async () => {
  const server = await serve();
  const [sending, reading] = [LARGE, { ...dogs(50_000), columns: 'annotations' }].map((json) =>
    beginUpload(server, json),
  );
  reading.finish();
  await reading.response;
  await untilQueued(server, 2);
  const exit = server.stop('SIGTERM');
  await expect.poll(server.log, PATIENTLY).toContain('stopping');
  for (const reply of [await server.get('/health'), await server.analyze(SHORT)])
    expect(reply).toMatchObject({ status: 503, headers: { 'retry-after': '1', connection: 'close' } });
  sending.finish();
  expect((await sending.reply()).body.results[0].nouns).toHaveLength(12_000);
  expect((await reading.reply()).body.results[0].annotations).toHaveLength(200_000);
  expect(await exit).toBe(0);
});

test('a client that never finishes does not keep the server from stopping', async () => {
  const server = await serve(['--drain-seconds', '0.1']);
  beginUpload(server, LARGE);
  await untilQueued(server, 1);
  expect(await server.stop('SIGTERM')).toBe(1);
  expect(server.log()).toContain('--drain-seconds');
});

test('with a token, every route but the probes needs it, and nothing of a request is logged', async () => {
  const server = await serve([], { env: { ENRICH_TOKEN: 'sesame' } });
  const { paths } = (await server.get('/openapi.json', { authorization: 'Bearer sesame' })).body;
  for (const [path, item] of Object.entries(paths)) {
    for (const method of ['get', 'post', 'delete'].filter((method) => method in item)) {
      const { status } = await server.call(method, path.replace(/[{}]/g, ''), undefined, {
        host: 'nlp.example.com',
      });
      expect([path, status]).toEqual([path, ['/health', '/ping'].includes(path) ? 200 : 401]);
    }
  }
  const authorized = { authorization: 'Bearer sesame', host: 'nlp.example.com' };
  expect((await server.analyze(MEDIUM, authorized)).status).toBe(200);
  expect((await server.analyze('I like dogs', authorized)).status).toBe(400);
  expect(await server.stop('SIGINT')).toBe(0);
  expect(server.log()).not.toMatch(/dogs|sesame/);
});

test('a page in a browser can neither start a job nor read a reply', async () => {
  const server = await serve([], {
    config: { jobs: { a: { query: `SELECT 'a' AS text`, out: 'a.jsonl' } } },
  });
  const site = createServer((_request, response) => response.end('A page')).listen(0, '127.0.0.1');
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim(),
  });
  onTestFinished(() => Promise.all([browser.close(), site.close()]));
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${site.address().port}`);
  const read = (url) => fetch(`${url}/v1/pipelines`).then((reply) => reply.text());
  await expect(page.evaluate(read, server.url)).rejects.toThrow('Failed to fetch');
  await page.setContent(
    `<form method="post" action="${server.url}/v1/jobs/a/runs"><button>Run</button></form>`,
  );
  const [reply] = await Promise.all([page.waitForResponse('**/runs'), page.click('button')]);
  expect(reply.status()).toBe(403);
  expect((await server.call('POST', '/v1/jobs/a/runs', undefined, { host: 'example.com' })).status).toBe(403);
  expect(server.log()).not.toContain('started');
});

test('a mistake stops the start, with its cause', async () => {
  const cwd = scratchFolder();
  const { port } = new URL((await serve()).url);
  const job = { table: 't', out: 'o' };
  for (const [config, args, status, cause] of [
    [{}, [], 1, `port ${port}: it is in use`],
    [{}, ['--host', '127.0.0.2'], 2, 'ENRICH_TOKEN'],
    [{ pipelines: { p: { terms: 'gone.csv' } } }, [], 1, 'The pipeline "p": '],
    [{ jobs: { j: { table: 't' } } }, [], 2, 'The job "j": Name the output'],
    [{ jobs: { job } }, ['--runs-dir', 'c.json/runs'], 2, 'Give --runs-dir'],
  ]) {
    writeFileSync(join(cwd, 'c.json'), JSON.stringify(config));
    const options = { cwd, env: { ENRICH_TOKEN: '' }, timeout: PATIENTLY.timeout };
    const result = enrich(
      ['serve', '--port', port, '--workers', '1', '--config', 'c.json', ...args],
      options,
    );
    expect([result.status, result.stderr]).toEqual([status, expect.stringContaining(cause)]);
  }
});
