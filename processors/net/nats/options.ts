import { type FlagValues, optionKind, text, toggle, UsageError } from 'winnow-events';

export const subjectOption = optionKind<string, { readonly wildcards: boolean }>(
  'SUBJECT',
  (word, _compiler, { wildcards }) => {
    const parts = word.split('.');
    if (parts.some((part, i) => !/^[^\s\p{Cc}]+$/u.test(part) || (part === '>' && i < parts.length - 1))) {
      throw new UsageError(`\`${word}\` is not a subject`, 'write names joined by dots, as in logs.web');
    }
    if (!wildcards && parts.some((part) => part === '*' || part === '>')) {
      throw new UsageError(`\`${word}\` has a wildcard, so nothing can be sent to it`);
    }
    return word;
  },
);

/** The name of a stream or a consumer. */
export const nameOption = optionKind('NAME', (word) => {
  if (/^[\w-]{1,200}$/.test(word)) return word;
  throw new UsageError(`must be letters, digits, dashes and underscores, not \`${word}\``);
});

export const serverFlags = {
  server: text({
    short: 's',
    placeholder: 'URL',
    help: 'nats:// or tls://, several joined by commas (default: $NATS_URL, or nats://127.0.0.1:4222)',
  }),
  creds: text({ placeholder: 'FILE', help: 'a .creds file to log in with (default: $NATS_CREDS)' }),
  stream: nameOption({ help: 'the stream (default: the one that has the subject)' }),
  create: toggle({ help: 'make a stream for the subject if there is none' }),
};

export type ServerFlags = FlagValues<typeof serverFlags>;

export const LOGIN_HELP = [
  'To log in, put USER:PASSWORD@ or TOKEN@ in the URL, or set NATS_USER and NATS_PASSWORD, NATS_TOKEN, or NATS_NKEY',
  '(a file). For TLS, NATS_CA, NATS_CERT and NATS_KEY name files.',
].join(' ');
