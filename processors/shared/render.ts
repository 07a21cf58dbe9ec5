import type { Event } from 'winnow-events';

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|\{\}|\[\]|[{}[\],:]/g;

/** JSON indented by two spaces. It works on the text, so numbers keep their spelling. */
export function prettyJson(event: Event): string {
  let depth = 0;
  const newline = (): string => `\n${'  '.repeat(depth)}`;
  return event.text().replace(TOKEN, (token) => {
    if (token.length > 1) return token;
    if (token === ':') return ': ';
    if (token === ',') return `,${newline()}`;
    const opens = token === '{' || token === '[';
    depth += opens ? 1 : -1;
    return opens ? token + newline() : newline() + token;
  });
}
