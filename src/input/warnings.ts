import { printable } from './source.js';

const MOST = 20;

/** Gathers warnings so that one that holds for many lines or files is told once. */
export class Warnings {
  readonly #plain: string[] = [];
  readonly #byMessage = new Map<string, { place: string; paths: Set<string> }>();

  say(message: string): void {
    this.#plain.push(message);
  }

  about(path: string, message: string, place?: string): void {
    const known = this.#byMessage.get(message);
    if (known) known.paths.add(path);
    else this.#byMessage.set(message, { place: place ? `${path}, ${place}` : path, paths: new Set([path]) });
  }

  list(): string[] {
    const all = [...this.#byMessage].map(([message, { place, paths }]) => {
      const others =
        paths.size > 1 ? ` (and ${paths.size - 1} more ${paths.size > 2 ? 'files' : 'file'})` : '';
      return `${printable(place)}${others}: ${message}`;
    });
    const more = all.length > MOST ? [`There are ${all.length - MOST} more warnings about the files.`] : [];
    return [...this.#plain, ...all.slice(0, MOST), ...more];
  }
}
