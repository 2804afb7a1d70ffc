// XXH64 with a seed of 0, after Yann Collet's specification. Its state is four sums of 64 bits.

function prime(which: i32): u64 {
  const high: u64 =
    which === 1
      ? 0x9e3779b1
      : which === 2
        ? 0xc2b2ae3d
        : which === 3
          ? 0x165667b1
          : which === 4
            ? 0x85ebca77
            : 0x27d4eb2f;
  const low: u64 =
    which === 1
      ? 0x85ebca87
      : which === 2
        ? 0x27d4eb4f
        : which === 3
          ? 0x9e3779f9
          : which === 4
            ? 0xc2b2ae63
            : 0x165667c5;
  return (high << 32) | low;
}

function mixed(sum: u64, word: u64): u64 {
  return rotl<u64>(sum + word * prime(2), 31) * prime(1);
}

export function begin(state: usize): void {
  store<u64>(state, prime(1) + prime(2));
  store<u64>(state + 8, prime(2));
  store<u64>(state + 16, 0);
  store<u64>(state + 24, 0 - prime(1));
}

/** The length is a multiple of 32. */
export function addStripes(state: usize, at: usize, length: i32): void {
  for (let i = 0; i < length; i += 8) {
    const sum = state + (i & 24);
    store<u64>(sum, mixed(load<u64>(sum), load<u64>(at + i)));
  }
}

function merged(state: usize): u64 {
  let hash = rotl<u64>(load<u64>(state), 1) + rotl<u64>(load<u64>(state + 8), 7);
  hash += rotl<u64>(load<u64>(state + 16), 12) + rotl<u64>(load<u64>(state + 24), 18);
  for (let i = 0; i < 32; i += 8) hash = (hash ^ mixed(0, load<u64>(state + i))) * prime(1) + prime(4);
  return hash;
}

/** The low 32 bits of the hash of `total` bytes, of which those after the last stripe lie at `at`. */
export function finish(state: usize, at: usize, total: f64): i32 {
  const end = at + <usize>((<u64>total) & 31);
  let hash = (total < 32 ? prime(5) : merged(state)) + <u64>total;
  for (; at + 8 <= end; at += 8) hash = rotl<u64>(hash ^ mixed(0, load<u64>(at)), 27) * prime(1) + prime(4);
  for (; at + 4 <= end; at += 4) hash = rotl<u64>(hash ^ (<u64>load<u32>(at) * prime(1)), 23) * prime(2) + prime(3);
  for (; at < end; at++) hash = rotl<u64>(hash ^ (<u64>load<u8>(at) * prime(5)), 11) * prime(1);
  hash = (hash ^ (hash >> 33)) * prime(2);
  hash = (hash ^ (hash >> 29)) * prime(3);
  return <i32>(hash ^ (hash >> 32));
}
