// Two keep-alive clients, and a load generator for either. A client's own time is part of every latency.
import { once } from 'node:events';
import { Agent, request as httpRequest } from 'node:http';
import { connect } from 'node:net';

const REPLY_TIMEOUT_MS = 10_000;

/** A request in the forms that the two clients send. Without a body it is a GET. */
export function prepareRequest(port, path, json) {
  const body = json === undefined ? '' : JSON.stringify(json);
  const method = body ? 'POST' : 'GET';
  const headers = {
    Host: `127.0.0.1:${port}`,
    ...(body && { 'Content-Type': 'application/json', 'Content-Length': Buffer.byteLength(body) }),
  };
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  const bytes = Buffer.from(`${method} ${path} HTTP/1.1\r\n${lines.join('')}\r\n${body}`);
  return { method, path, headers, body, bytes };
}

/** Node's own HTTP client: about the quickest that an application would use. */
export function nodeClient(port) {
  const agent = new Agent({ keepAlive: true, maxSockets: 1, timeout: REPLY_TIMEOUT_MS });
  const send = ({ method, path, headers, body }) =>
    new Promise((resolve, reject) => {
      const request = httpRequest({ host: '127.0.0.1', port, agent, method, path, headers }, (response) => {
        const chunks = [];
        response.on('data', (chunk) => chunks.push(chunk)).on('error', reject);
        response.on('end', () => resolve({ status: response.statusCode, body: Buffer.concat(chunks) }));
      });
      request.on('timeout', () => request.destroy(new Error('The server did not answer.')));
      request.on('error', reject).end(body);
    });
  return { send, close: () => agent.destroy() };
}

/** Prepared bytes on a bare socket, which leaves little but the server's own time. */
export async function socketClient(port) {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true, timeout: REPLY_TIMEOUT_MS });
  await once(socket, 'connect');
  let waiting, received;
  socket.on('data', (chunk) => {
    received = received ? Buffer.concat([received, chunk]) : chunk;
    const start = received.indexOf('\r\n\r\n') + 4;
    if (start < 4) return;
    const head = received.toString('latin1', 0, start);
    if (received.length < start + Number(/content-length: (\d+)/i.exec(head)?.[1])) return;
    waiting.resolve({ status: Number(head.slice(9, 12)), body: received.subarray(start) });
    received = undefined;
  });
  socket.on('timeout', () => socket.destroy(new Error('The server did not answer.')));
  socket.on('error', (error) => waiting?.reject(error));
  socket.on('close', () => waiting?.reject(new Error('The server closed a connection.')));
  const send = ({ bytes }) =>
    new Promise((resolve, reject) => {
      waiting = { resolve, reject };
      socket.write(bytes);
    });
  return { send, close: () => socket.destroy() };
}

/**
 * Keeps each connection busy until `count` requests are sent or `seconds` have passed. `next()` gives
 * a `request`, and may give the body `expected`; another body, or a status but 200, counts as an error.
 */
export async function load(port, next, { client = socketClient, connections, seconds, count = Infinity }) {
  const clients = await Promise.all(Array.from({ length: connections }, () => client(port)));
  const latencies = [];
  let errors = 0;
  const start = performance.now();
  await Promise.all(
    clients.map(async ({ send, close }) => {
      while (count-- > 0 && performance.now() - start < seconds * 1000) {
        const { request, expected } = next();
        const sent = performance.now();
        const { status, body } = await send(request);
        latencies.push(performance.now() - sent);
        if (status !== 200 || (expected && !body.equals(expected))) errors++;
      }
      close();
    }),
  );
  return { latencies, errors, seconds: (performance.now() - start) / 1000 };
}
