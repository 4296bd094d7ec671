/** The place of a key among ascending keys, or -1. */
export function placeOf(key: number, keys: Uint32Array): number {
  let place = 0;
  for (let end = keys.length; place < end;) {
    const middle = (place + end) >>> 1;
    if (keys[middle] < key) place = middle + 1;
    else end = middle;
  }
  return keys[place] === key ? place : -1;
}
