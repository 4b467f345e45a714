import { digest } from "./digest";

const counts = new Map<string, number>();
for (const line of (await Bun.file(process.argv[2]).text()).trimEnd().split("\n")) {
  for (const word of line.split(" ")) counts.set(word, (counts.get(word) ?? 0) + 1);
}
console.log(JSON.stringify(digest(counts)));
