import type { Graph } from '../../workflow/graph.js';
import type { Session } from '../command.js';

export async function writeDrawing(_graph: Graph, _file: string, _session: Session): Promise<void> {
  throw new Error('not built yet');
}
