/** Writes `[0, 1, 2, 7]` as `0-2,7`, keeping the order. */
export function formatRanges(numbers: readonly number[], separator = ","): string {
  const parts: string[] = [];
  for (let start = 0, end = 0; start < numbers.length; start = ++end) {
    while (numbers[end + 1] === numbers[end]! + 1) end++;
    parts.push(start === end ? `${numbers[start]}` : `${numbers[start]}-${numbers[end]}`);
  }
  return parts.join(separator);
}

export function parseRanges(text: string): number[] {
  return text.split(",").flatMap((part) => {
    const [first, last = first] = part.split("-").map(Number);
    return Array.from({ length: last! - first! + 1 }, (_, offset) => first! + offset);
  });
}
