import { Event } from '../event/event.js';
import type { Emit } from '../processor/handlers.js';
import { generate } from './generate.js';

/** Hands an event to one input of a stage. It never throws. */
export type Link = (event: Event) => void;

/** One output of a stage. It can be handed out before the stages that it leads to exist. */
export class Port {
  count = 0;
  readonly emit: Emit;
  private readonly bind: (links: readonly Link[]) => void;

  /** @param edges indexes into the graph's edges, in the order they get each event */
  constructor(readonly edges: readonly number[]) {
    const names = edges.map((_, i) => `next${i}`);
    [this.emit, this.bind] = generate<[Emit, Port['bind']]>(
      { port: this, Event },
      `${names.map((name) => `let ${name};`).join(' ')}
      function emit(given) {
        const event = given instanceof Event ? given : Event.of(given);
        port.count++;
        ${names.map((name) => `${name}(event);`).join(' ')}
      }
      return [emit, (links) => { [${names.join(', ')}] = links; }];`,
    );
  }

  connect(linkOf: (edge: number) => Link): void {
    this.bind(this.edges.map(linkOf));
  }
}
