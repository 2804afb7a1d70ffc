// Products with genotypes packed at two bits a call, as 0, 1 or 2 copies. A tile holds eight bytes of each variant.
// One look-up in a table of 256 sums stands for four multiplications, and a tile's eight tables fit the first cache.

const TABLE_BYTES: usize = 2048;

/** For each byte, the sum of four values times the calls that it holds. */
function fillTable(values: usize, table: usize): void {
  store<f64>(table, 0);
  for (let filled: usize = 8; filled < TABLE_BYTES; filled <<= 2, values += 8) {
    const value = load<f64>(values);
    for (let at: usize = 0; at < 3 * filled; at += 8) store<f64>(table + filled + at, load<f64>(table + at) + value);
  }
}

function entry(tables: usize, tile: usize, byte: usize): usize {
  return tables + byte * TABLE_BYTES + ((<usize>load<u8>(tile + byte)) << 3);
}

/** Adds to each variant's sum its 32 calls times the 32 values. `tables` is scratch. */
export function dotTile(tile: usize, variants: i32, values: usize, tables: usize, sums: usize): void {
  for (let byte: usize = 0; byte < 8; byte++) fillTable(values + (byte << 5), tables + byte * TABLE_BYTES);
  for (const end = tile + ((<usize>variants) << 3); tile < end; tile += 8, sums += 8) {
    const a = load<f64>(entry(tables, tile, 0)) + load<f64>(entry(tables, tile, 1));
    const b = load<f64>(entry(tables, tile, 2)) + load<f64>(entry(tables, tile, 3));
    const c = load<f64>(entry(tables, tile, 4)) + load<f64>(entry(tables, tile, 5));
    const d = load<f64>(entry(tables, tile, 6)) + load<f64>(entry(tables, tile, 7));
    store<f64>(sums, load<f64>(sums) + (a + b + (c + d)));
  }
}

function addTo(at: usize, value: f64): void {
  store<f64>(at, load<f64>(at) + value);
}

/** The transpose of `fillTable`: four sums from the weight on each byte. */
function foldTable(table: usize, out: usize): void {
  for (let call: i32 = 3, part: usize = TABLE_BYTES >> 2; call >= 0; call--, part >>= 2) {
    let sum: f64 = 0;
    for (let at = table; at < table + part; at += 8) {
      const one = load<f64>(at + part),
        two = load<f64>(at + 2 * part);
      sum += one + 2 * two;
      addTo(at, one + two);
    }
    store<f64>(out + ((<usize>call) << 3), sum);
  }
}

/** Sets 32 sums to the calls of the listed variants times their weights. */
export function combineTile(tile: usize, listed: usize, weights: usize, count: i32, tables: usize, out: usize): void {
  memory.fill(tables, 0, 8 * TABLE_BYTES);
  for (const end = listed + ((<usize>count) << 2); listed < end; listed += 4, weights += 8) {
    const calls = tile + ((<usize>load<u32>(listed)) << 3);
    const weight = load<f64>(weights);
    addTo(entry(tables, calls, 0), weight);
    addTo(entry(tables, calls, 1), weight);
    addTo(entry(tables, calls, 2), weight);
    addTo(entry(tables, calls, 3), weight);
    addTo(entry(tables, calls, 4), weight);
    addTo(entry(tables, calls, 5), weight);
    addTo(entry(tables, calls, 6), weight);
    addTo(entry(tables, calls, 7), weight);
  }
  for (let byte: usize = 0; byte < 8; byte++) foldTable(tables + byte * TABLE_BYTES, out + (byte << 5));
}
