import { Event } from 'winnow-events';

const SCHEMES: Readonly<Record<string, string>> = { http: 'hxxp', https: 'hxxps', ftp: 'fxp' };
// A host also ends where another URL begins. White space is spelt out, since `\p` would slow the start of `print`.
const URL_START =
  /(https?|ftp):\/\/((?:(?!(?:https?|ftp):\/\/)[^\t-\r \x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000/'<>?#])+)/gu;
const JSON_STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/g;

/** Makes the URLs in a text unclickable. */
export function defangText(text: string): string {
  return text.replace(
    URL_START,
    (_, scheme: string, host: string) => `${SCHEMES[scheme]}://${host.replaceAll('.', '[.]')}`,
  );
}

/** Defangs each string on its own, so that a host never runs on into the next field. */
export function defangEvent(event: Event): Event {
  const json = event.text();
  if (!json.includes('://')) return event;
  return Event.fromText(
    json.replace(JSON_STRING, (literal) =>
      literal.includes('://') ? JSON.stringify(defangText(JSON.parse(literal))) : literal,
    ),
  );
}
