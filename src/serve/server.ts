import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import fastify, { type FastifyInstance } from 'fastify';
import { EnrichError, messageOf } from '../errors.js';
import { Pool } from '../pool/pool.js';
import { defaultWorkers } from '../pool/size.js';
import { accessCheck } from './access.js';
import { addAnalysisRoutes } from './analysis-routes.js';
import type { Catalog } from './catalog.js';
import { addJobRoutes } from './job-routes.js';
import { CLIENT_TIMEOUT_MS, type Limits } from './limits.js';
import { openApiDocument } from './openapi.js';
import { ServedPipeline } from './pipelines.js';
import { errorHandler, noSuchRoute } from './refusals.js';
import { RunStore } from './run-store.js';
import { Runner } from './runner.js';
import { Traffic } from './traffic.js';
import { queueUploads } from './uploads.js';

export interface ServerOptions {
  readonly host: string;
  readonly port: number;
  /** From tokenFor. */
  readonly token: string | undefined;
  readonly catalog: Catalog;
  readonly limits: Limits;
  /** Threads for jobs and large requests. One more is kept for the other requests. */
  readonly workers?: number;
  readonly runsDir: string;
  readonly version: string;
  log(message: string): void;
}

export interface Server {
  readonly url: string;
  /** Interrupts jobs and answers the requests in progress. Resolves to false if that took too long. */
  stop(withinMs: number): Promise<boolean>;
}

const PROBES = ['/health', '/ping'];

function newApp({ token, limits, log }: ServerOptions, traffic: Traffic): FastifyInstance {
  const onError = errorHandler(limits, log);
  const app = fastify({
    bodyLimit: limits.maxBodyBytes,
    requestTimeout: CLIENT_TIMEOUT_MS,
    routerOptions: { maxParamLength: 1000 },
    // By the time it is closed, the server has drained or given up.
    forceCloseConnections: true,
    return503OnClosing: false,
    frameworkErrors: onError,
  });
  const checkAccess = accessCheck(token);
  app.addHook('onRequest', (request, reply, done) => {
    reply.header('x-content-type-options', 'nosniff');
    checkAccess(request.headers, PROBES.includes(request.routeOptions.url ?? ''));
    if (request.is404) throw noSuchRoute(request);
    traffic.arrive(reply.raw);
    done();
  });
  app.addHook('preParsing', queueUploads(traffic, limits));
  // Each route judges its own body, so that it can say what is wrong with it.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  app.setErrorHandler(onError);
  return app;
}

async function listen(app: FastifyInstance, { host, port }: ServerOptions): Promise<string> {
  try {
    await app.listen({ host: host === 'localhost' ? '127.0.0.1' : host, port });
  } catch (error) {
    const cause = (error as NodeJS.ErrnoException).code === 'EADDRINUSE' ? 'it is in use' : messageOf(error);
    throw new EnrichError(
      'failed',
      `Cannot listen on ${host} port ${port}: ${cause}. Check --host and --port.`,
    );
  }
  const bound = app.server.address() as AddressInfo;
  return `http://${bound.family === 'IPv6' ? `[${bound.address}]` : bound.address}:${bound.port}`;
}

/** Loads every pipeline and then listens, so that a server that answers at all is ready. */
export async function startServer(options: ServerOptions): Promise<Server> {
  const { catalog, limits, workers = defaultWorkers(), version, log } = options;
  const pool = new Pool({ workers: workers + 1, reserved: 1, warn: (message) => log(`warning: ${message}`) });
  const runner = new Runner(catalog.jobs, new RunStore(options.runsDir), pool, log);
  const traffic = new Traffic(limits.maxQueue);
  const app = newApp(options, traffic);

  async function stop(withinMs: number): Promise<boolean> {
    const finished = Promise.all([traffic.drain(), runner.stop()]).then(() => true);
    const drained = await Promise.race([finished, sleep(withinMs, false, { ref: false })]);
    await app.close();
    await pool.close();
    return drained;
  }

  try {
    await runner.prepare();
    const pipelines = new Map<string, ServedPipeline>();
    for (const [name, spec] of catalog.pipelines) {
      const pipeline = new ServedPipeline(spec, pool, limits.maxChars);
      await pipeline.warm();
      pipelines.set(name, pipeline);
    }
    const document = openApiDocument(options);
    app.get('/health', () => ({ status: 'ok', version, queued: traffic.queued }));
    app.get('/ping', (_request, reply) => reply.type('application/json').send(Buffer.from('\n')));
    app.get('/openapi.json', () => document);
    addAnalysisRoutes(app, pipelines, traffic, limits);
    addJobRoutes(app, runner);
    return { url: await listen(app, options), stop };
  } catch (error) {
    await pool.close();
    throw error;
  }
}
