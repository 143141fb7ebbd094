import { charge, checkSize } from "../limits.ts";
import { equal, isArray, type RegoObject, RegoSet, someEntry, type Value } from "../values/value.ts";
import { any, type Builtins, builtin, elements, object, unmetered } from "./builtin.ts";

function neighbours(graph: RegoObject, vertex: Value): readonly Value[] {
  const edges = graph.get(vertex);
  const list = edges instanceof RegoSet ? edges.keys() : isArray(edges) ? edges : [];
  charge(1 + list.length);
  return list;
}

function reachable(graph: RegoObject, initial: readonly Value[]): RegoSet {
  const reached = RegoSet.of([]);
  const queue = [...initial];
  for (const vertex of queue) {
    if (!graph.has(vertex) || reached.has(vertex)) continue;
    reached.add(vertex);
    for (const next of neighbours(graph, vertex)) queue.push(next);
  }
  return reached;
}

/** A path ends where it has no edge, where an edge leaves the graph, or where it would meet itself. */
function reachablePaths(graph: RegoObject, initial: readonly Value[]): RegoSet {
  const paths = RegoSet.of([]);
  const extend = (path: readonly Value[]): void => {
    const following = neighbours(graph, path.at(-1) as Value);
    if (following.length === 0) paths.add(path);
    for (const next of following) {
      charge(path.length);
      // As in OPA, a loop on the first vertex is followed once.
      const repeats = path.length > 1 && path.some((vertex) => equal(vertex, next));
      if (graph.has(next) && !repeats) extend([...path, next]);
      else paths.add(path);
    }
  };
  for (const vertex of initial) if (graph.has(vertex)) extend([vertex]);
  return paths;
}

function walk(root: Value): Value[] {
  const rows: Value[] = [];
  const visit = (path: readonly Value[], value: Value): boolean => {
    charge(2 + (path.length >> 1));
    checkSize(rows.push([path, value]));
    // Spreading would leave spare room in each path, and a large walk holds millions.
    return someEntry(value, (key, item) => visit(path.concat([key]), item));
  };
  visit([], root);
  return rows;
}

export const graphs: Builtins = {
  "graph.reachable": builtin([object, elements], reachable),
  "graph.reachable_paths": builtin([object, elements], reachablePaths),
  walk: { ...unmetered([any], walk), isRelation: true },
};
