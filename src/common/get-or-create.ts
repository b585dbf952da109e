interface MapLike<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** The value of a key in a `Map` or `WeakMap`. If there is none, it is created and stored first. */
export function getOrCreate<K, V>(map: MapLike<K, V>, key: NoInfer<K>, create: () => NoInfer<V>): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create()));
  return value;
}
