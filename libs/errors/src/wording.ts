const LONGEST_QUOTE = 60;

/** A user's text inside a message: cut short, and with control characters escaped so that a terminal shows them. */
export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}

/** `formatCount(1200)` is "1,200". */
export function formatCount(count: number): string {
  // Not toLocaleString, whose first call loads locale data for about 15 ms.
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `plural(1200, 'row')` is "1,200 rows". */
export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : nouns}`;
}

/** `formatBytes(2.5e9)` is "2.5 GB". */
export function formatBytes(bytes: number): string {
  const units = ['bytes', 'kB', 'MB', 'GB', 'TB'];
  const power = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${units[power]}`;
}

function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const current = [i];
    for (let j = 1; j <= b.length; j++) {
      current[j] = Math.min(previous[j] + 1, current[j - 1] + 1, previous[j - 1] + Number(a[i - 1] !== b[j - 1]));
    }
    previous = current;
  }
  return previous[b.length];
}

/** " Did you mean X?" for the nearest of the known words, or nothing when most of it would have to change. */
export function didYouMean(typed: string, known: readonly string[]): string {
  const word = typed.slice(0, LONGEST_QUOTE).toLowerCase();
  // A word that was cut short is nearer than its length suggests.
  const distances = known.map((name) => {
    const distance = editDistance(word, name.toLowerCase());
    return word.length > 4 && name.toLowerCase().startsWith(word) ? Math.min(distance, 1.5) : distance;
  });
  const least = Math.min(...distances);
  return least <= Math.ceil(word.length / 2) ? ` Did you mean ${known[distances.indexOf(least)]}?` : '';
}
