/** Message `n` of a sequence: its length and every byte follow from `n`. */
function lengthOf(n, longest) {
  return (Math.imul(n, 2654435761) >>> 8) % (longest + 1);
}

export function messageOf(n, longest) {
  const message = new Uint8Array(lengthOf(n, longest));
  for (let i = 0; i < message.length; i++) message[i] = byteOf(n, i);
  return message;
}

export function isMessage(n, longest, bytes, start = 0, end = bytes.length) {
  for (let i = start; i < end; i++) if (bytes[i] !== byteOf(n, i - start)) return false;
  return end - start === lengthOf(n, longest);
}

function byteOf(n, i) {
  return ((n >> (8 * (i % 3))) + i + (i >> 8)) & 255;
}
