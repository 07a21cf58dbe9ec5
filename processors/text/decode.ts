import { isUtf8 } from 'node:buffer';
import { choice, defineProcessor, expression, field } from 'winnow-events';
import { trim } from '../shared/trim.js';
import { base32, base64, base64url, hex, url } from './byte-encodings.js';
import { setFromText } from './fields.js';

const DECODERS = { base64, base64url, base32, hex, url };

export default defineProcessor({
  names: ['decode', 'stringdecoder', 'stringdecode', 'string_decode'],
  summary: 'decode base64, base32, hex or percent-encoded text',
  details: 'Every event passes. Nothing is set unless the trimmed text is strictly valid and decodes to UTF-8.',
  kind: 'stateless',
  args: { path: expression({ words: 'rest' }) },
  flags: {
    method: choice(Object.keys(DECODERS) as (keyof typeof DECODERS)[], {
      short: 'm',
      default: 'base64',
      help: 'the encoding',
    }),
    label: field({ short: 'l', default: 'decoded', help: 'the field to set' }),
  },
  examples: [
    { run: 'decode data', input: [{ data: 'aGk=' }], output: [{ data: 'aGk=', decoded: 'hi' }] },
    { run: 'decode q -m url -l q', input: [{ q: 'caf%C3%A9' }], output: [{ q: 'café' }] },
  ],
  create: ({ path, method, label }) =>
    setFromText(path, label, (text) => {
      const bytes = DECODERS[method](trim(text));
      return bytes?.length && isUtf8(bytes) ? bytes.toString() : undefined;
    }),
});
