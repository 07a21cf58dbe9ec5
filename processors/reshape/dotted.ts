import { optionKind } from 'winnow-events';

/** Field names joined by dots. Each is taken literally, so `headers.user-agent` needs no quotes. */
export const dotted = optionKind('DOTTED', (word, compiler) => compiler.path(...word.split('.')));
