import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import { EnrichError } from '../errors.js';
import { HttpError, STATUS_OF } from './http-error.js';
import type { Limits } from './limits.js';
import { scoringError } from './scoring.js';

const RETRY_AFTER_SECONDS = '1';
const METHODS = ['GET', 'POST', 'DELETE'] as const;

export function bodyTooLarge({ maxBodyBytes }: Limits): HttpError {
  return new HttpError(
    'too_large',
    `A body may have ${maxBodyBytes} bytes (--max-body-bytes). Send fewer or shorter texts at a time.`,
  );
}

export function noSuchRoute({ server, url }: FastifyRequest): HttpError {
  const allow = METHODS.filter((method) => server.findRoute({ method, url })).join(', ');
  if (allow) return new HttpError('method_not_allowed', `This route takes ${allow}.`, { headers: { allow } });
  return new HttpError('not_found', 'There is no such route. GET /openapi.json lists them.');
}

/** Answers any error as JSON, and logs those that are the server's fault. */
export function errorHandler(
  limits: Limits,
  log: (message: string) => void,
): (error: FastifyError, request: FastifyRequest, reply: FastifyReply) => void {
  function explain(error: FastifyError, route: string): HttpError {
    if (error instanceof HttpError) return error;
    if (error.statusCode === STATUS_OF.too_large) return bodyTooLarge(limits);
    if (error.statusCode === STATUS_OF.unsupported_media_type)
      return new HttpError('unsupported_media_type', 'The Content-Type is malformed. Send application/json.');
    if ((error.statusCode ?? 500) < 500) return new HttpError('bad_request', `${error.message}.`);
    if (error instanceof EnrichError) {
      log(`${route} failed: ${error.message}`);
      return new HttpError('internal', error.message);
    }
    // An unforeseen message may quote a text, so only the place is logged.
    const stack = error.stack ?? '';
    const frames = stack.includes(error.message)
      ? stack.slice(stack.indexOf(error.message) + error.message.length)
      : '';
    log(`${route} failed: ${error.name}${frames}`);
    return new HttpError('internal', "The request failed. See the server's log.");
  }

  return (error, request, reply) => {
    // A client that has gone needs no answer, and whatever broke off because of that is no fault.
    if (request.socket.destroyed) return;
    const route = request.routeOptions.url ?? '';
    const { code, message, extras } = explain(error, route);
    const status = STATUS_OF[code];
    // Fastify would close the connection, and a client that is still sending would see a reset and no reply.
    if (code === 'too_large' || code === 'busy') reply.removeHeader('connection');
    if (status === STATUS_OF.busy) reply.header('retry-after', RETRY_AFTER_SECONDS);
    const forMlflow = route === '/invocations' ? scoringError(status, message) : {};
    void reply
      .code(status)
      .headers(extras.headers ?? {})
      .send({ error: message, code, ...extras.details, ...forMlflow });
  };
}
