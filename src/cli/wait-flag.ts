import { InvalidArgumentError, Option } from 'commander';

function seconds(text: string): number {
  if (!/^\d+(\.\d+)?$/.test(text)) throw new InvalidArgumentError('Give a number of seconds.');
  return Number(text);
}

export function waitFlag(): Option {
  return new Option('--wait <seconds>', 'keep trying while the database is locked').argParser(seconds);
}
