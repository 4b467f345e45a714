// The same jobs as a plain loop on one thread, for files with no quotes: bun plain.ts JOB INPUT [SECOND].
import { weightOf } from "./checksum";

const [job, input, second] = process.argv.slice(2) as [string, string, string];

async function eachRow(path: string, visit: (fields: string[], line: string) => void): Promise<string> {
  let [rest, header] = ["", ""];
  for await (const chunk of Bun.file(path).stream().pipeThrough(new TextDecoderStream())) {
    const lines = (rest + chunk).split("\n");
    rest = lines.pop()!;
    header ||= lines.shift()!;
    for (const line of lines) visit(line.split(","), line);
  }
  return header;
}

async function revenueBy(keyOf: (fields: string[]) => string | number) {
  const totals = new Map<string | number, number>();
  await eachRow(input, (fields) => {
    const key = keyOf(fields);
    totals.set(key, (totals.get(key) ?? 0) + Number(fields[3]) * Number(fields[4]));
  });
  return { rows: totals.size, weight: totals.entries().reduce((sum, [key, total]) => sum + weightOf(key, total), 0) };
}

const jobs = {
  groups: () => revenueBy((fields) => fields[0]! + fields[1]!),
  customers: () => revenueBy((fields) => Number(fields[2])),
  async join() {
    const segments = new Map<number, string>();
    await eachRow(second, (fields) => segments.set(Number(fields[0]), fields[1]!));
    return revenueBy((fields) => segments.get(Number(fields[2]))!);
  },
  async sort() {
    const rows: { price: number; line: string }[] = [];
    const header = await eachRow(input, (fields, line) => rows.push({ price: Number(fields[4]), line }));
    rows.sort((a, b) => a.price - b.price);
    await Bun.write(second, `${header}\n${rows.map((row) => row.line).join("\n")}\n`);
  },
};

console.log(JSON.stringify({ result: await jobs[job]() }));
