import { defineProcessor, expression, fieldOf, isArray, type Key, text, typedKey, type Value } from 'winnow-events';

/** A union-find forest over component numbers. A merged component points at the one with the lower number. */
class Components {
  private readonly mergedInto: number[] = [];
  private readonly vertices = new Map<Key, { readonly vertex: Value; readonly component: number }>();

  connect(a: Value, b: Value): void {
    const [first, second] = [this.componentOf(a), this.componentOf(b)];
    const component = Math.min(first ?? Infinity, second ?? Infinity, this.mergedInto.length);
    this.mergedInto[first ?? component] = this.mergedInto[second ?? component] = component;
    if (first === undefined) this.vertices.set(typedKey(a), { vertex: a, component });
    if (second === undefined) this.vertices.set(typedKey(b), { vertex: b, component });
  }

  /** In order of number, and the members of each in order of appearance. */
  list(): Value[] {
    const members = new Map<number, Value[]>();
    for (const { vertex, component } of this.vertices.values()) {
      const root = this.root(component);
      if (!members.get(root)?.push(vertex)) members.set(root, [vertex]);
    }
    return [...members].map(([component, members]) => ({ component, members }));
  }

  private componentOf(vertex: Value): number | undefined {
    const known = this.vertices.get(typedKey(vertex));
    return known && this.root(known.component);
  }

  private root(component: number): number {
    const { mergedInto } = this;
    let at = component;
    while (mergedInto[at] !== at) {
      mergedInto[at] = mergedInto[mergedInto[at]];
      at = mergedInto[at];
    }
    return at;
  }
}

export default defineProcessor({
  names: ['components'],
  summary: 'find the connected components of a list of edges within an event',
  details: 'Sets `component_count`, and `components` if there are any. Direction is ignored. Numbers can have gaps.',
  kind: 'stateless',
  args: { edges: expression({ words: 'rest' }) },
  flags: {
    parent: text({ short: 'p', placeholder: 'FIELD', default: 'parent', help: 'one end of an edge' }),
    child: text({ short: 'c', placeholder: 'FIELD', default: 'child', help: 'the other end' }),
  },
  examples: [
    {
      run: 'components links -p a -c b | remove links',
      input: [
        {
          links: [
            { a: 1, b: 2 },
            { a: 3, b: 2 },
          ],
        },
      ],
      output: [{ component_count: 1, components: [{ component: 0, members: [1, 2, 3] }] }],
    },
  ],
  create({ edges, parent, child }, stage) {
    const [countField, listField] = [stage.path('component_count'), stage.path('components')];
    return {
      process(event, emit) {
        const found = edges.evaluate(event);
        if (!isArray(found)) return emit(event);
        const components = new Components();
        for (const edge of found) {
          const [a, b] = [fieldOf(edge, parent), fieldOf(edge, child)];
          if (a !== undefined && b !== undefined) components.connect(a, b);
        }
        const list = components.list();
        const counted = event.with(countField, list.length);
        emit(list.length === 0 ? counted : counted.with(listField, list));
      },
    };
  },
});
