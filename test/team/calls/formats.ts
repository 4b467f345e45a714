import { DArray, DMatrix } from "paragang/containers";
import { Dataset } from "paragang/dataflow";
import { Graph } from "paragang/graph";
import { scratch } from "../../support/scratch";

const folder = scratch();
process.on("exit", () => folder[Symbol.dispose]());

/** A path that only gangs of this size use, since simulations of several sizes share the folder. */
const pathFor = (gang, name) => folder.file(`${gang.size}-${name}`);

/** Two lines for each rank, so that a rank's peers do not grow with their number. */
const reading = (name, head, line, read) => async (gang) => {
  const lines = Array.from({ length: 2 * gang.size }, (_, at) => line(1000 + at));
  if (gang.rank === 0) folder.file(`${gang.size}-${name}`, `${head(lines.length)}${lines.join("\n")}\n`);
  await gang.barrier();
  return () => read(gang, pathFor(gang, name));
};

const matrixOf = (gang) => DMatrix.generate(gang, 2 * gang.size, 2, (i, j) => 1000 + i + j);

const records = (gang, trip) =>
  Dataset.generate(gang, 2 * gang.size, (i) => {
    trip();
    return { i, name: `n\n${i}` };
  });

const count = (reader) => (gang, path) => Dataset[reader](gang, path).size();
const writing = (writer, name) => async (gang, trip) => () => records(gang, trip)[writer](pathFor(gang, name));

export default {
  "Dataset.readLines": reading("a.txt", () => "", String, count("readLines")),
  "Dataset.readCsv": reading(
    "a.tsv",
    () => "a\tb\n",
    (i) => `${i}\t"x\ny"`,
    count("readCsv"),
  ),
  "Dataset.readJsonLines": reading(
    "a.jsonl",
    () => "",
    (i) => `{"a":${i}}`,
    count("readJsonLines"),
  ),
  "Dataset.readParquet": async (gang) => {
    const [path] = await records(gang, () => {}).writeParquet(pathFor(gang, "in.parquet"));
    return () => Dataset.readParquet(gang, path).map(Object.values).size();
  },
  "Dataset.writeCsv": writing("writeCsv", "out.csv"),
  "Dataset.writeJsonLines, in parts": writing("writeJsonLines", "part-*.jsonl"),
  "Dataset.writeParquet": writing("writeParquet", "out.parquet"),
  "Dataset.writeParquet, in parts": writing("writeParquet", "part-*.parquet"),
  "DMatrix.read of CSV": reading(
    "m.csv",
    () => "",
    (i) => `${i},1`,
    DMatrix.read,
  ),
  "DMatrix.read of ARFF": reading("m.arff", () => "@attribute a real\n@data\n", String, DMatrix.read),
  "DMatrix.readColumnNames": reading(
    "n.csv",
    () => "a,b\n",
    (i) => `${i},1`,
    DMatrix.readColumnNames,
  ),
  "DArray.read of Matrix Market": reading(
    "m.mtx",
    (rows) => `%%MatrixMarket matrix array real general\n${rows} 1\n`,
    (i) => `${i}.${"0".repeat(40)}`,
    DArray.read,
  ),
  "DMatrix.read of .npy": async (gang) => {
    await matrixOf(gang).write(pathFor(gang, "in.npy"));
    return () => DMatrix.read(gang, pathFor(gang, "in.npy"));
  },
  "DMatrix.write": async (gang) => {
    const matrix = matrixOf(gang);
    return () => matrix.write(pathFor(gang, "out-m.csv"));
  },
  "Graph.read of CSV": reading(
    "g.csv",
    () => "from,to\n",
    () => "1,2",
    Graph.read,
  ),
};
