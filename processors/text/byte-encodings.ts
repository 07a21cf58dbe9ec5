// Strict decoders. Buffer's own skip what they cannot read, so they would turn any text into bytes.

/** Gives undefined for a text that is not valid. */
export type Decoder = (text: string) => Buffer | undefined;

const [UPPER, DIGITS] = ['ABCDEFGHIJKLMNOPQRSTUVWXYZ', '0123456789'];
const BASE62 = UPPER + UPPER.toLowerCase() + DIGITS;
const PAD = 0x3d;

/** An encoding of RFC 4648. Any block may end in padding, whose spare bits must be zero. */
function blocks(alphabet: string, blockLength: number): Decoder {
  const width = Math.log2(alphabet.length);
  const digits = new Int8Array(128).fill(-1);
  for (let i = 0; i < alphabet.length; i++) digits[alphabet.charCodeAt(i)] = i;
  return (text) => {
    if (text.length % blockLength !== 0) return undefined;
    const bytes = Buffer.allocUnsafe((text.length * width) / 8);
    let length = 0;
    for (let start = 0; start < text.length; start += blockLength) {
      let end = start + blockLength;
      while (end > start + 1 && text.charCodeAt(end - 1) === PAD) end--;
      let bits = 0;
      let bitCount = 0;
      for (let at = start; at < end; at++) {
        const digit = digits[text.charCodeAt(at)] ?? -1;
        if (digit < 0) return undefined;
        bits = (bits << width) | digit;
        bitCount += width;
        if (bitCount < 8) continue;
        bitCount -= 8;
        bytes[length++] = bits >> bitCount;
        bits &= (1 << bitCount) - 1;
      }
      if (bits !== 0 || bitCount >= width) return undefined;
    }
    return bytes.subarray(0, length);
  };
}

export const base64 = blocks(`${BASE62}+/`, 4);
export const base32 = blocks(`${UPPER}234567`, 8);
const paddedBase64url = blocks(`${BASE62}-_`, 4);

/** Padding may be left out, as it is in a JWT. */
export const base64url: Decoder = (text) =>
  paddedBase64url(text.includes('=') ? text : text.padEnd(Math.ceil(text.length / 4) * 4, '='));

export const hex: Decoder = (text) =>
  text.length % 2 === 0 && !/[^0-9a-f]/i.test(text) ? Buffer.from(text, 'hex') : undefined;

/** Only `%` and two hex digits mean anything. */
export const url: Decoder = (text) => {
  const oneCharacterPerByte = Buffer.from(text).toString('latin1');
  const toByte = (_: string, digits: string): string => String.fromCharCode(Number.parseInt(digits, 16));
  return Buffer.from(oneCharacterPerByte.replace(/%([0-9a-f]{2})/gi, toByte), 'latin1');
};
