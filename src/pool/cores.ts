import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { posix } from 'node:path';

function readIfPresent(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** The cores this process may use: its affinity, cut to the quota of its cgroup and of each one above it. */
export function grantedCores(read: (path: string) => string = readIfPresent): number {
  const quotas = [availableParallelism()];
  const own = /^\d+:(?:|(?:\w+,)*cpu(?:,\w+)*):(\/.*)$/m.exec(read('/proc/self/cgroup'))?.[1] ?? '/';
  for (let group = own; ; group = posix.dirname(group)) {
    const unified = read(posix.join('/sys/fs/cgroup', group, 'cpu.max')).split(' ');
    const legacy = ['quota', 'period'].map((part) =>
      read(posix.join('/sys/fs/cgroup/cpu', group, `cpu.cfs_${part}_us`)),
    );
    for (const [quota, period] of [unified, legacy]) {
      if (Number(quota) > 0 && Number(period) > 0) quotas.push(Math.ceil(Number(quota) / Number(period)));
    }
    if (group === '/') return Math.min(...quotas);
  }
}
