// What the stages that work out one field from a text have in common.
import { type Expression, type Handlers, type Path, plainText, setField, text, type Value } from 'winnow-events';

/** Passes every event. Sets nothing if the source is null, or if `compute` gives undefined. */
export function setFromText(
  { evaluate }: Expression,
  target: Path,
  compute: (text: string) => Value | undefined,
): Handlers {
  return setField(target, (event) => {
    const value = evaluate(event);
    return value === null ? undefined : compute(plainText(value));
  });
}

/** The positionals of a stage that takes `PATH...`, and also the short form `SEPARATOR PATH`. */
export const pathWords = text({ repeatable: true, placeholder: 'PATH' });

/** The field that the short form sets: a bare field is replaced. */
export function shortFormLabel(source: Expression): string | undefined {
  return source.path?.names.length === 1 ? source.path.names[0] : undefined;
}
