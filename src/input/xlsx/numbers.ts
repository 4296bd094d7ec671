/** Turns the number stored in a cell into its text. */
export type NumberFormat = (stored: string) => string;

const DAY_MS = 86_400_000;

/** Excel stores 1.1 as 1.1000000000000001. Whole numbers and large ones stay as stored, since they may be ids. */
export function plainNumber(stored: string): string {
  const value = Number(stored);
  return /^-?\d+$/.test(stored) || !(Math.abs(value) < 1e15) ? stored : String(value);
}

function clock(ms: number): string {
  return new Date(ms).toISOString().slice(11, 23).replace('.000', '');
}

function dateFormat(kind: 'date' | 'timestamp' | 'time' | 'duration', from1904: boolean): NumberFormat {
  return (stored) => {
    const days = Number(stored);
    if (!(days >= 0 && days < 2_957_000)) return plainNumber(stored);
    const ms = Math.round(days * DAY_MS);
    if (kind === 'duration' || (kind === 'time' && days < 1)) {
      return String(Math.floor(ms / 3_600_000)).padStart(2, '0') + clock(ms).slice(2);
    }
    // Excel counts a 29 February 1900, which never was.
    const epoch = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, days < 60 ? 31 : 30);
    const date = new Date(epoch + ms).toISOString().slice(0, 10);
    return kind === 'date' && ms % DAY_MS === 0 ? date : `${date} ${clock(ms)}`;
  };
}

const LITERAL = /"[^"]*"|\\./g;

/** Formats such as `000`, `0.00`, `00000-0000` or `"A-"000` are how a sheet shows ids. They never round here. */
function paddedFormat(code: string): NumberFormat | undefined {
  const decimal = /^(0+)\.(0+)$/.exec(code);
  if (decimal) {
    return (stored) => {
      const digits = /^(-?)(\d+)(?:\.(\d+))?$/.exec(plainNumber(stored));
      if (!digits) return plainNumber(stored);
      const [, sign, whole, fraction = ''] = digits;
      return `${sign}${whole.padStart(decimal[1].length, '0')}.${fraction.padEnd(decimal[2].length, '0')}`;
    };
  }
  if (!/^[ -]*0[0 -]*$/.test(code.replace(LITERAL, ''))) return undefined;
  const tokens = code.match(/"[^"]*"|\\.|./g)!;
  const places = tokens.filter((token) => token === '0').length;
  // "$"0 or 0" kg" dresses up an amount.
  if (places === 1) return undefined;
  return (stored) => {
    const plain = plainNumber(stored);
    if (!/^\d+$/.test(plain)) return plain;
    const digits = [...plain.padStart(places, '0')];
    const parts = tokens.map((token) =>
      token === '0'
        ? digits.splice(0, Math.max(1, digits.length - places + 1)).join('')
        : token.replace(/^\\|"/g, ''),
    );
    return parts.join('');
  };
}

/** The formats that a workbook does not spell out, as far as they matter here. */
function builtInCode(id: number): string {
  if (id === 2) return '0.00';
  if (id === 22) return 'd h';
  if (id === 46) return '[h]';
  if ((id >= 18 && id <= 21) || [32, 33, 45, 47].includes(id)) return 'h';
  return (id >= 14 && id <= 17) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? 'd' : 'General';
}

/** Dates and times become ISO text. Currency signs, percentages and thousands separators are left off. */
export function numberFormat(id: number, custom: string | undefined, from1904: boolean): NumberFormat {
  const code = (custom ?? builtInCode(id)).slice(0, 255);
  const symbols = code.replace(LITERAL, '').replace(/[_*]./g, '').split(';')[0];
  if (/\[(h+|m+|s+)\]/i.test(symbols)) return dateFormat('duration', from1904);
  const letters = symbols.replace(/\[[^\]]*\]|general|standard/gi, '');
  const hasTime = /[hs]/i.test(letters);
  if (/[dy]/i.test(letters) || (!hasTime && /m/i.test(letters))) {
    return dateFormat(hasTime ? 'timestamp' : 'date', from1904);
  }
  return hasTime ? dateFormat('time', from1904) : (paddedFormat(code) ?? plainNumber);
}
