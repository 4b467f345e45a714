// The functions that both pools run.
export const next = (value) => value + 1;

export const measure = ({ id, name }) => ({ id, length: name.length });

export function spin(milliseconds) {
  for (const end = performance.now() + milliseconds; performance.now() < end; );
  return milliseconds;
}

export function touch(array) {
  array[array.length - 1] += 1;
  return array;
}
