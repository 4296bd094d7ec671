import { createHash, randomBytes } from 'node:crypto';
import { readdirSync, readlinkSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';

/** A process id means something only on its machine and in its container, though a folder may be shared by many. */
function hostTag(): string {
  let container = '';
  try {
    container = readlinkSync('/proc/self/ns/pid');
  } catch {
    // Only Linux has one.
  }
  return createHash('sha256').update(`${hostname()} ${container}`).digest('hex').slice(0, 8);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function removeLeftovers(
  folder: string,
  prefix: string,
  isDead: (pid: number, host?: string) => boolean,
): void {
  try {
    for (const name of readdirSync(folder)) {
      const owner = name.startsWith(prefix) && /^(\d+)-\w+(?:-(\w+))?$/.exec(name.slice(prefix.length));
      if (owner && isDead(Number(owner[1]), owner[2]))
        rmSync(join(folder, name), { recursive: true, force: true });
    }
  } catch {
    // Another user's leftovers are no reason to stop.
  }
}

/**
 * The path of a hidden folder beside `file` that nobody else uses. It is not created. Those that killed
 * processes left are removed: with `locked`, which says that no other process can be using `file`, all of them.
 */
export function privateFolder(file: string, { locked = false } = {}): string {
  const prefix = `.${basename(file)}.enrich-`;
  const here = hostTag();
  removeLeftovers(dirname(file), prefix, (pid, host = here) => locked || (host === here && !isRunning(pid)));
  return join(dirname(file), `${prefix}${process.pid}-${randomBytes(4).toString('hex')}-${here}`);
}
