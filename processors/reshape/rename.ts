import { defineProcessor, Event, type Path, type Stage, text } from 'winnow-events';
import { inPairs, NESTING_HELP, setterOf, splitName } from './assignments.js';

type Fields = [string, Event][];

interface Move {
  readonly from: Path;
  apply(event: Event): Event;
}

function moveOf(from: readonly string[], to: readonly string[], stage: Stage): Move {
  const path = stage.path(...from);
  const [oldName, newName] = [from[from.length - 1], to[to.length - 1]];
  const parents = from.slice(0, -1);
  const parent = parents.length > 0 ? { path: stage.path(...parents), set: setterOf(parents, stage) } : undefined;
  const editSiblings = (event: Event, edit: (fields: Fields) => Fields): Event => {
    const edited = Event.fromFields(edit([...(parent ? event.pick(parent.path) : event).fields()]));
    return parent ? parent.set(event, edited) : edited;
  };

  if (from.length === to.length && parents.every((name, i) => name === to[i])) {
    const inPlace = (fields: Fields): Fields =>
      fields
        .filter(([name]) => name === oldName || name !== newName)
        .map(([name, part]) => [name === oldName ? newName : name, part]);
    return { from: path, apply: (event) => editSiblings(event, inPlace) };
  }
  const set = setterOf(to, stage);
  const removed = (fields: Fields): Fields => fields.filter(([name]) => name !== oldName);
  return { from: path, apply: (event) => set(editSiblings(event, removed), event.pick(path)) };
}

export default defineProcessor({
  names: ['rename'],
  summary: 'give fields new names',
  details: [
    'Renames from left to right. A field keeps its place and replaces any called NEW; an event without OLD is unchanged.',
    `${NESTING_HELP} OLD also finds a top-level field that is spelt just so, dots and all.`,
  ].join(' '),
  kind: 'stateless',
  args: { pairs: text({ repeatable: true, placeholder: 'OLD NEW' }) },
  examples: [
    {
      run: 'rename ts time user.name who',
      input: [{ ts: 1, user: { id: 7, name: 'ana' } }],
      output: [{ time: 1, user: { id: 7 }, who: 'ana' }],
    },
  ],
  create({ pairs }, stage) {
    const renamings = inPairs(pairs, 'new name').map(([oldName, newName]) => {
      const [from, to] = [splitName(oldName), splitName(newName)];
      return (from.length > 1 ? [from, [from.join('.')]] : [from]).map((names) => moveOf(names, to, stage));
    });
    return {
      process(event, emit) {
        let result = event;
        for (const moves of renamings) result = moves.find(({ from }) => result.has(from))?.apply(result) ?? result;
        emit(result);
      },
    };
  },
});
