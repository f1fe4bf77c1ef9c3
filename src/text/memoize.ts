const MAX_KEYS = 1000;
const MAX_KEY_LENGTH = 500;

/** For a pure function that is asked the same few things over and over. Its memory is bounded, whatever it is asked. */
export function memoize<Value>(compute: (key: string) => Value): (key: string) => Value {
  const known = new Map<string, Value>();
  return (key) => {
    let value = known.get(key);
    if (value !== undefined) return value;
    value = compute(key);
    if (known.size === MAX_KEYS) known.clear();
    if (key.length <= MAX_KEY_LENGTH) known.set(key, value);
    return value;
  };
}
