/** Remembers what was derived from an immutable object, for as long as that object lives. */
export function memoize<K extends object, V>(derive: (source: K) => V): (source: K) => V {
  const results = new WeakMap<K, V>();
  return (source) => {
    const known = results.get(source);
    if (known !== undefined) return known;
    const result = derive(source);
    results.set(source, result);
    return result;
  };
}

const SHARED_MAX = 1000;

/**
 * Gives one result for each text. A large policy repeats a few selectors and lists of actions many thousands of times,
 * and a shared one stays in the processor's cache.
 */
export function shareByText<V extends object>(derive: (text: string) => V): (text: string) => V {
  const results = new Map<string, V>();
  return (text) => {
    const known = results.get(text);
    if (known) return known;
    if (results.size >= SHARED_MAX) results.clear();
    const result = derive(text);
    results.set(text, result);
    return result;
  };
}
