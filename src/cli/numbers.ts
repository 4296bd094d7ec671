import { InvalidArgumentError } from 'commander';

/** A parser for a flag that takes a whole number of at least `least`. */
export function wholeNumber(least: number): (value: string) => number {
  return (value) => {
    if (/^\d+$/.test(value) && Number.isSafeInteger(Number(value)) && Number(value) >= least)
      return Number(value);
    throw new InvalidArgumentError(`It takes a whole number of ${least} or more.`);
  };
}

export function seconds(value: string): number {
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value);
  throw new InvalidArgumentError('It takes a number of seconds.');
}

export function percent(value: string): number {
  const number = Number(/^(\d+(?:\.\d+)?)%?$/.exec(value)?.[1]);
  if (number <= 100) return number;
  throw new InvalidArgumentError('It takes a percentage from 0 to 100.');
}

/** A count with commas. `toLocaleString` would spend some 20 ms on loading its locale. */
export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatDuration(seconds: number): string {
  if (seconds < 59.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  const minutes = Math.floor(whole / 60);
  return minutes < 60
    ? `${minutes} min ${whole % 60} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
