import { expect, test } from 'vitest';
import { accessCheck, tokenFor } from '../../src/serve/access.js';

function verdict(token, headers, isProbe = false) {
  try {
    accessCheck(token)(headers, isProbe);
    return 'served';
  } catch (error) {
    return error.code;
  }
}

test.each(['0.0.0.0', '::', '', '0', '192.0.2.7', 'example.com', '127.0.0.1.example.com'])(
  'the host "%s" needs a token',
  (host) => {
    for (const variable of [undefined, '', ' \n'])
      expect(() => tokenFor(host, variable)).toThrow('ENRICH_TOKEN');
    expect(tokenFor(host, 'secret\n')).toBe('secret');
  },
);

test.each(['127.0.0.1', '::1', 'localhost'])('the host %s needs none', (host) => {
  expect(tokenFor(host, undefined)).toBeUndefined();
});

test('a token that no client could send is refused without being shown', () => {
  expect(() => tokenFor('localhost', 'two words')).toThrow(
    /^ENRICH_TOKEN must be ASCII without spaces, to fit/,
  );
});

test.each([
  ['served', { host: 'LOCALHOST:9000' }],
  ['served', { host: '[::1]:8515' }],
  ['served', { host: '127.0.0.1', 'sec-fetch-site': 'none' }],
  ['served', { host: 'localhost:8515', origin: 'http://localhost:8515' }],
  ['forbidden', {}],
  ['forbidden', { host: 'example.com:8515' }],
  ['forbidden', { host: 'localhost.example.com' }],
  ['forbidden', { host: 'example.com:8515', origin: 'http://example.com:8515' }],
  ['forbidden', { host: 'localhost:8515', origin: 'http://localhost:3000' }],
  ['forbidden', { host: 'localhost:8515', origin: 'null' }],
  ['forbidden', { host: 'localhost:8515', 'sec-fetch-site': 'cross-site' }],
  ['forbidden', { host: 'localhost:8515', 'sec-fetch-site': 'same-site' }],
])('without a token: %s for %j', (expected, headers) => {
  expect(verdict(undefined, headers)).toBe(expected);
});

test.each([
  ['served', { host: 'nlp.example.com', authorization: 'bearer secret' }],
  ['unauthorized', { host: 'localhost' }],
  ['unauthorized', { host: 'localhost', authorization: 'Bearer secre' }],
  ['unauthorized', { host: 'localhost', authorization: 'secret' }],
  ['forbidden', { host: 'example.com', authorization: 'Bearer secret', origin: 'http://example.com' }],
])('with a token: %s for %j', (expected, headers) => {
  expect(verdict('secret', headers)).toBe(expected);
});

test("a load balancer's probe needs no token", () => {
  expect(verdict('secret', { host: '192.0.2.7:8515' }, true)).toBe('served');
});
