import type { Event, Handlers, Stage, Timer } from 'winnow-events';

/** Long enough for a file's first page to fill, and short enough to watch a live feed. */
const PATIENCE_MS = 500;
const MOST_CHARACTERS = 32 * 1024 * 1024;

/**
 * The handlers of a sink that must see several events before it can lay any out. `isFull` may cut a page short.
 * Events are passed on as they come.
 */
export function inPages(stage: Stage, isFull: (count: number) => boolean, show: (page: Event[]) => void): Handlers {
  const hold = stage.hold();
  let page: Event[] = [];
  let characters = 0;
  let timer: Timer | undefined;

  function turn(): void {
    const shown = page;
    timer?.cancel();
    [page, characters, timer] = [[], 0, undefined];
    if (shown.length > 0) hold.release(() => show(shown));
  }

  return {
    process(event, emit) {
      const kept = event.keep();
      hold.add();
      page.push(kept);
      characters += kept.text().length;
      if (isFull(page.length) || characters > MOST_CHARACTERS) turn();
      else if (!stage.replaying) timer ??= stage.at(stage.now() + PATIENCE_MS, turn);
      emit(event);
    },
    trigger: turn,
    end: turn,
  };
}
