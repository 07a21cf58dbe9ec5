// Trimming by Unicode's White_Space. JavaScript's own trims U+FEFF and leaves U+0085.
const SPACE = /\p{White_Space}/u;

export function trimEnd(text: string): string {
  let end = text.length;
  while (end > 0 && SPACE.test(text[end - 1])) end--;
  return text.slice(0, end);
}

export function trim(text: string): string {
  let start = 0;
  while (start < text.length && SPACE.test(text[start])) start++;
  return trimEnd(text.slice(start));
}
