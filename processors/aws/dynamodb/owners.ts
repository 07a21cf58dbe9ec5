// Tells whether the process that claimed a key still lives. Each keeps one item in the table, and counts up in it.
import { randomUUID } from 'node:crypto';
import { fieldOf, type JsonObject, type Stage } from 'winnow-events';
import { toItem } from './items.js';
import type { Table } from './table.js';

export const BEAT_MS = 1000;
const DEAD_AFTER_MS = 10_000;
/** How long a sign of life counts. It is less than any sensible queue takes to deliver a dead process's message. */
const ALIVE_FOR_MS = 2000;
const ITEM_LIFE_SECONDS = 86_400;
const OWNERS_REMEMBERED = 10_000;

export interface Layout {
  readonly keyAttributeName: string;
  readonly ttlAttributeName: string;
}

interface Sighting {
  readonly beat: unknown;
  /** When this beat was first and last seen. */
  readonly first: number;
  readonly last: number;
  /** It was alive at some moment after this. */
  readonly aliveAt: number;
}

export class Owners {
  /** No JSON text starts like this, so it is no event's key. */
  readonly me = `winnow-owner-1:${randomUUID()}`;
  private readonly sightings = new Map<string, Sighting>();
  private beats = 0;
  private beatAt = -Infinity;
  private beating: Promise<void> = Promise.resolve();

  constructor(
    private readonly table: Table,
    private readonly layout: Layout,
    private readonly get: (key: string) => Promise<JsonObject | undefined>,
    private readonly stage: Stage,
  ) {}

  /** Resolves once the table holds a recent sign of this process's life. */
  beat(): Promise<void> {
    if (performance.now() - this.beatAt < BEAT_MS * 0.9) return this.beating;
    this.beatAt = performance.now();
    const { keyAttributeName, ttlAttributeName } = this.layout;
    const expiry = Math.floor(this.stage.now() / 1000) + ITEM_LIFE_SECONDS;
    const item = toItem({ [keyAttributeName]: this.me, [ttlAttributeName]: expiry, winnow_beat: ++this.beats });
    this.beating = this.beating.then(() => this.table.putAll([item]));
    return this.beating;
  }

  /** Ask again, a little later, while the answer is `unknown`. */
  async stateOf(owner: string): Promise<'alive' | 'gone' | 'unknown'> {
    const { sightings } = this;
    const asked = performance.now();
    if (asked - (sightings.get(owner)?.aliveAt ?? -Infinity) < ALIVE_FOR_MS) return 'alive';
    const beat = fieldOf(await this.get(owner), 'winnow_beat');
    if (beat === undefined) return 'gone';
    const before = sightings.get(owner);
    const sighting =
      before?.beat === beat
        ? { ...before, last: asked }
        : { beat, first: performance.now(), last: asked, aliveAt: before?.last ?? -Infinity };
    if (sightings.size >= OWNERS_REMEMBERED) sightings.clear();
    sightings.set(owner, sighting);
    return asked - sighting.first >= DEAD_AFTER_MS ? 'gone' : 'unknown';
  }

  async leave(): Promise<void> {
    if (this.beats === 0) return;
    await this.beating;
    const name = this.layout.keyAttributeName;
    await this.table.deleteIf({ [name]: this.me }, 'attribute_exists(#key)', { '#key': name });
  }
}
