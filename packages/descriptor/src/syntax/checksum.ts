// BIP380. The 40-bit register is kept as two halves of 20 bits, which JavaScript's 32-bit operators can hold.
const INPUT_CHARACTERS =
  '0123456789()[],\'/*abcdefgh@:$%{}IJKLMNOPQRSTUVWXYZ&+-.;<=>?!^_|~ijklmnopqrstuvwxyzABCDEFGH`#"\\ ';
const CHECKSUM_CHARACTERS = 'qpzry9x8gf2tvdw0s3jn54khce6mua7l';
const GENERATOR_HIGH = [0xf5dee, 0xa9fdc, 0x1bab1, 0x3706b, 0x644d6];
const GENERATOR_LOW = [0x51989, 0xa3312, 0x0e32d, 0x1677a, 0x26ffd];

export const CHECKSUM_LENGTH = 8;

/** The eight characters after `#`, for a body of printable ASCII. */
export function descriptorChecksum(body: string): string {
  let high = 0;
  let low = 1;
  const feed = (symbol: number): void => {
    const overflow = high >> 15;
    high = ((high & 0x7fff) << 5) | (low >> 15);
    low = ((low & 0x7fff) << 5) ^ symbol;
    for (let bit = 0; bit < 5; bit++) {
      if (!((overflow >> bit) & 1)) continue;
      high ^= GENERATOR_HIGH[bit]!;
      low ^= GENERATOR_LOW[bit]!;
    }
  };
  // Each character gives its low five bits; each run of three adds one symbol for their high bits.
  for (let start = 0; start < body.length; start += 3) {
    let highBits = 0;
    for (const character of body.slice(start, start + 3)) {
      const value = INPUT_CHARACTERS.indexOf(character);
      feed(value & 31);
      highBits = 3 * highBits + (value >> 5);
    }
    feed(highBits);
  }
  for (let i = 0; i < CHECKSUM_LENGTH; i++) feed(0);
  return [high, low ^ 1]
    .flatMap((half) => [15, 10, 5, 0].map((shift) => CHECKSUM_CHARACTERS[(half >> shift) & 31]))
    .join('');
}
