/** The package has no types of its own. */
declare module 'siphash' {
  const siphash: {
    /** SipHash-2-4, with the key as four little-endian words, and the result in its high and low half. */
    hash(key: Uint32Array, message: Uint8Array): { h: number; l: number };
  };
  export default siphash;
}
