import { extname } from 'node:path';
import { UsageError } from '../../event/errors.js';
import { dotOf } from '../../workflow/drawing/dot.js';
import { mermaidOf } from '../../workflow/drawing/mermaid.js';
import { svgOf } from '../../workflow/drawing/svg.js';
import type { Graph } from '../../workflow/graph.js';
import type { Session } from '../command.js';
import { destination } from './destination.js';

/** Does `-d FILE`. */
export async function writeDrawing(graph: Graph, file: string, session: Session): Promise<void> {
  const write = destination('-d', file, session);
  await write(await drawingOf(graph, extname(file).toLowerCase()));
}

async function drawingOf(graph: Graph, extension: string): Promise<string> {
  if (extension === '.mmd') return mermaidOf(graph);
  if (extension !== '.svg') return dotOf(graph);
  const layout = (await import('../../workflow/drawing/layout.js')).layOut(graph, false);
  if (layout === undefined) throw new UsageError('-d: the graph is too large for SVG', 'write DOT, for Graphviz');
  return svgOf(layout).text;
}
