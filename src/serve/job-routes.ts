import type { FastifyInstance, FastifyRequest } from 'fastify';
import { HttpError } from './http-error.js';
import { type Runner, runPath } from './runner.js';

/** A caller who sends options believes that they count, so they are refused and not ignored. */
function refuseOptions({ body, query }: FastifyRequest): void {
  const text = Buffer.isBuffer(body) ? body.toString().trim() : '';
  if (/^(\{\s*\}|null|)$/.test(text) && Object.keys(query as object).length === 0) return;
  throw new HttpError(
    'bad_request',
    "A job's options come from the config file alone. Send no body or query.",
  );
}

export function addJobRoutes(app: FastifyInstance, runner: Runner): void {
  app.post<{ Params: { name: string } }>('/v1/jobs/:name/runs', async (request, reply) => {
    refuseOptions(request);
    const run = await runner.start(request.params.name);
    return reply.code(202).header('location', runPath(run.runId)).send(run);
  });

  app.get<{ Params: { id: string } }>(runPath(':id'), async ({ params }, reply) =>
    reply.header('cache-control', 'no-store').send(await runner.find(params.id)),
  );

  app.delete<{ Params: { id: string } }>(runPath(':id'), async ({ params }, reply) => {
    const run = await runner.cancel(params.id);
    return reply.code(run.status === 'running' ? 202 : 200).send(run);
  });
}
