import { expect, spyOn, test } from "bun:test";
import { Graph, sssp } from "paragang/graph";
import { scratch } from "../../support/scratch";
import { sweep } from "../../support/sweep";
import { READERS, readAs } from "../reading";

const counts = [1, 3];

const describeGraph = READERS.graph;

const MATRIX = "%%MatrixMarket matrix";

test.each([
  [
    "SNAP, undirected",
    "g.txt",
    "# Undirected graph: g\r\n# FromNodeId\tToNodeId\r\n30\t4\r\n4\t30\r\n\r\n4\t9",
    "3: 4-9 4-30",
  ],
  ["an option over the file", "g.txt", "# Undirected graph\n2 1\n", "2: 2>1", { directed: true }],
  ["SNAP, with times", "g.txt", "# SRC DST UNIXTS\n1 2 1082040961\n", "2: 1>2"],
  ["a third column of numbers", "g.txt", "1 2 0.5 x\n2 3 1e3\n1 2 0.25\n", "3: 1>2=0.25 2>3=1000"],
  ["a third column of text", "g.txt", "1 2 likes\n2 3 # why not\n3 1\n", "3: 1>2 2>3 3>1"],
  ["repeats kept", "g.txt", "1 2 3\n1 2 1\n", "2: 1>2=1 1>2=3", { multiEdges: true }],
  ["KONECT, unweighted", "out.g", "% sym unweighted\n% 2 3 3\n1 2 1 99\n2 3 1 98\n", "3: 1-2 2-3"],
  ["KONECT, weighted", "out.g", "% asym posweighted\n1 2  4 99\n", "2: 1>2=4"],
  ["KONECT, two sides", "out.g", "% bip unweighted\n1 1\n2 1\n2 3\n", "4: 1-3 2-3 2-5"],
  ["ids past 2^32", "g.txt", "4294967297 1\n9007199254740991 -3\n", "4: 4294967297>1 9007199254740991>-3"],
  ["ids past 2^53", "g.txt", "9007199254740993 9007199254740992\n", '2: "9007199254740993">"9007199254740992"'],
  ["spellings of one integer", "g.txt", "007 +8\n7 -0\n0 8\n", "3: 0>8 7>0 7>8"],
  ["NumPy's whole numbers", "g.txt", "1.000e+00 1.200e+01\n12.0 3.\n", "3: 1>12 12>3"],
  ["quoted ids", "g.txt", '"from" "to"\n"New York" "Rome"\n', '2: "New York">"Rome"'],
  ["quoted integers", "g.txt", '"1"\t"2"\n', "2: 1>2"],
  ["spellings beside a name", "g.txt", "007 7\n7 x\n", '3: "007">"7" "7">"x"'],
  ["integers as strings", "g.txt", "007 7\n", '2: "007">"7"', { ids: "string" }],
  [
    "marks inside names",
    "g.txt",
    "C# F#\n  # a comment\nF# #1\n__proto__ 5%\n",
    '5: "C#">"F#" "F#">"#1" "__proto__">"5%"',
  ],
  [
    "spaces in names",
    "g.tsv",
    "New York\tSão Paulo\t3\nRome\tNew York\t4\n",
    '3: "New York">"São Paulo"=3 "Rome">"New York"=4',
  ],
  ["a header above tabs", "g.tsv", "weight\ttarget\tsource\n5\t1\t2\n", "2: 2>1=5"],
  ["a title", "g.txt", "My graph\n1 2\n", "2: 1>2", { skipLines: 1 }],
  ["only comments", "g.txt", "# nothing\n", "0: "],
  ["CSV by names", "g.csv", 'Id,Target,Source,Weight\n0,"a,b",c,2\n1,c,"x\ny",3\n', '3: "c">"a,b"=2 "x\\ny">"c"=3'],
  ["CSV by position", "g.csv", "voter,candidate,year\n1,2,2008\n", "2: 1>2"],
  [
    "CSV by option",
    "g.csv",
    "km,a,b\n1.5,1,2\n",
    "2: 2>1=1.5",
    { columns: { source: "b", target: "a", weight: "km" } },
  ],
  ["CSV with no header", "g.txt", "# Undirected\n6,2,4,1289241911\n6, 5, -2,1289241941\n", "3: 2-6=4 5-6=-2"],
  ["CSV from a German sheet", "g.csv", "\ufefffrom;to;cost\r\n1;2;0,5\r\n;;\r\n", "2: 1>2=0.5"],
  ["a symmetric matrix", "g.mtx", `${MATRIX} coordinate real symmetric\n4 4 2\n2 1 0.5\n3 3 2\n`, "4: 1-2=0.5 3-3=2"],
  ["the same, directed", "g", `${MATRIX} coordinate pattern symmetric\n2 2 1\n2 1\n`, "2: 1>2 2>1", { directed: true }],
  ["a skew matrix", "g.mtx", `${MATRIX} coordinate integer skew-symmetric\n2 2 1\n2 1 3\n`, "2: 1>2=-3 2>1=3"],
  ["a dense matrix", "g.mtx", `${MATRIX} array real general\n2 2\n0\n7\n0\n0\n`, "2: 2>1=7"],
  ["DIMACS", "g.gr", "c roads\np sp 4 2\nc arcs\na 1 2 803\na 2 1 5\n", "4: 1>2=803 2>1=5"],
  ["DIMACS edges", "g.col", "p edge 3 1\ne 3 1\n", "3: 1-3"],
  [
    "NetworkX's edge data",
    "g.txt",
    "1 2 {'weight': 3.5}\n2 3 {'kind': 'a', 'weight': np.float64(2.0)}\n",
    "3: 1>2=3.5 2>3=2",
  ],
  ["NetworkX with no data", "g.txt", "1 2 {}\n", "2: 1>2"],
  ["R's round numbers", "g.txt", "99999 1e+05\n100000 1\n", "3: 99999>100000 100000>1"],
  ["CSV with row numbers", "g.csv", ",u,v\n0,5,6\n1,6,7\n", "3: 5>6 6>7"],
  ["CSV with the weight first", "g.csv", "weight,u,v\n0.5,5,6\n", "2: 5>6=0.5"],
  ["Gephi's table", "g.csv", "Source,Target,Type\n2,1,Undirected\n2,3,Undirected\n", "3: 1-2 2-3"],
  ["types of another kind", "g.csv", "Source,Target,Type\n2,1,likes\n", "2: 2>1"],
  ["a foreign name, overruled", "g.graph", "2 1\n", "2: 2>1", { format: "edge-list" }],
  ["adjacency with marks", "g.adj", "1: 2, 3\n4:\n3:5", "5: 1>2 1>3 3>5"],
  ["adjacency of names with marks", "g.adj", "a: b, c\nb:\n", '3: "a">"b" "a">"c"'],
  ["adjacency with colons in names", "g.adj", "n:a n:b\n", '2: "n:a">"n:b"'],
  ["adjacency with a header", "g.adj", "# c\nnode others\n1,2,3\n", "3: 1>2 1>3", { header: true }],
  ["adjacency", "dir-input", "1 2 3\n4\n3 5", "5: 1>2 1>3 3>5"],
])("reads %s", async (_, name, text, expected, options = {}) => {
  expect((await readAs("graph", name, text, options, 3)).value).toBe(expected);
  expect((await readAs("graph", `${name}.gz`, Bun.gzipSync(text), options, 1)).value).toBe(expected);
});

const LINES = "1 2\n".repeat(50);

test.each([
  ["g.txt", `# c\n${LINES}77\n${LINES}8\n`, 'g.txt:52: expected a source and a target, found only "77"'],
  ["g.txt", `${LINES}3 x\n`, 'g.txt:51: the id "x" is no integer', { ids: "number" }],
  ["g.txt", "1 2 3\n2 3\n", "g.txt:2: expected a weight such as 1.5, found the end of the line", { weighted: true }],
  ["g.txt", "1 2 0,5\n2 3 1\n3 4 1\n", 'g.txt:1: expected a weight such as 1.5, found "0,5"'],
  ["out.g", "% asym signed\n1 2 NaN\n", 'out.g:2: expected a weight such as 1.5, found "NaN"'],
  ["out.g", "% sym dynamic\n1 2 -1 5\n", "out.g:1: the lines both add and remove edges"],
  ["g.csv", "source,target\n1,2\n3,\n", "g.csv:3: field 2 is empty"],
  ["g.csv", "source,target,weight\n1,2,NA\n", 'g.csv:2: expected a weight, found "NA"'],
  ["g.csv", "source,target,weight\n1,2,#DIV/0!\n", 'g.csv:2: expected a weight, found "#DIV/0!"'],
  ["g.csv", "a,b\n1,2\n", 'no column "c" for the source; the columns are "a", "b"', { columns: { source: "c" } }],
  ["g.mtx", `${MATRIX} coordinate pattern general\n2 3 0\n`, "g.mtx:2: a graph needs a square matrix"],
  ["g.mtx", `${MATRIX} coordinate pattern general\n2 2 2\n1 2\n`, "call for 2 entries, but the file has 1"],
  ["g.gr", "p sp 2 1\na 1 3 1\n", "g.gr:2: vertex 3 lies outside 1 to 2"],
  ["g.gr", "p sp 2 2\na 1 2 1\n", "g.gr:1: the problem line states 2 edges, but the file has 1"],
  ["g.gr", "a 1 2 1\n", 'g.gr:1: expected "p sp VERTICES EDGES"'],
  ["g.gr", "p sp 99999999999 0\n", "at most 2147483647 vertices"],
  ["g.txt", "1 2 {'weight': None}\n", 'g.txt:1: expected a weight such as 1.5, found "None"'],
  ["g.csv", "from,to\n5,6\n1.23457E+11,7\n", 'g.csv:3: the id "1.23457E+11" has lost digits'],
  ["g.csv", "Source,Target,Type\n1,2,Directed\n2,3,Undirected\n", "g.csv:3: this edge is undirected, but others"],
  ["g.txt", "<?xml version='1.0'?>\n<graphml a='b'>\n", "g.txt:1: this looks like XML"],
  ["g.txt", '{"nodes": [1, 2]}\n', "g.txt:1: this looks like JSON"],
  ["g.txt", "graph [\nnode [ id 1 ] ]\n", "g.txt:1: this looks like GML"],
  ["g.txt", "digraph G {\na -> b; }\n", "g.txt:1: this looks like Graphviz DOT"],
  ["g.txt", "# c\na -> b\n", "g.txt:2: this looks like a list with arrows"],
  ["g.txt", "*Vertices 2\n*Arcs :1\n1 2\n", "g.txt:1: this looks like Pajek"],
  ["g.graph", "3 3\n2 3\n1 3\n1 2\n", "g.graph:1: this looks like METIS"],
  ["g.sif", "a pp b\n", "g.sif:1: this looks like SIF"],
  ["g.txt", "1;2 x\n", '"edge-list", which takes no delimiter option', { format: "edge-list", delimiter: ";" }],
  ["g.txt", "1 2\n", 'unknown option "undirected"', { undirected: true }],
])("refuses a bad %s on every location (%#)", async (name, text, reason, options = {}) => {
  using folder = scratch();
  const path = folder.file(name, text);
  const program = (gang) => Graph.read(gang, path, options).catch((error) => error.message);
  await sweep(program, expect.stringContaining(reason), { counts });
});

test("a Graphalytics data set is found by any of its files", async () => {
  using folder = scratch();
  const properties =
    "graph.g.directed = false\ngraph.g.edge-properties.names = year, km\ngraph.g.sssp.weight-property = km\n";
  const paths = [
    folder.file("g.e", "2 1 1999 0.5\n"),
    folder.file("g.v", "1\n2\n7"),
    folder.file("g.properties", properties),
  ];
  for (const path of paths) await sweep((gang) => describeGraph(gang, path), "3: 1-2=0.5", { counts });
});

test("the parts of a graph may be several files", async () => {
  using folder = scratch();
  folder.file("part-0.txt", "src dst\n1 2\n");
  folder.file("part-1.txt", "# more\nsrc dst\n2 3\n");
  await sweep((gang) => describeGraph(gang, folder.file("part-*.txt")), "3: 1>2 2>3", { counts });
});

test.each([
  ["an empty marker first", { _SUCCESS: "", "part-0": "src,dst\n1,2\n", "part-1": "src,dst\n2,3\n" }, "3: 1>2 2>3"],
  ["an empty part before names", { a: "", b: "New York\tSan Jose\n" }, '2: "New York">"San Jose"'],
  ["comments in one part only", { "a.csv": "# x\n# y\n1,2\n", "b.csv": "2,3\n3,4\n4,5\n" }, "5: 1>2 2>3 3>4 4>5"],
  ["columns in two orders", { a: "src dst\n1 2\n", b: "dst src\n3 2\n" }, expect.stringContaining("b:1: the columns")],
])("a folder with %s", async (_, files, expected) => {
  using folder = scratch();
  for (const [name, text] of Object.entries(files)) folder.file(name, text);
  await sweep((gang) => describeGraph(gang, folder.path).catch((error) => error.message), expected, { counts });
});

test("a Graphalytics description may be in capitals, in a named encoding, and beside packed files", async () => {
  using folder = scratch();
  folder.file("x.e.gz", Bun.gzipSync("2 1\n"));
  const text = "# \u00c3\u00a9 \u00e9\ngraph.g.directed = false\ngraph.g.edge-file = x.e\n";
  const path = folder.file("G.PROPERTIES", Buffer.from(text, "latin1"));
  await sweep((gang) => describeGraph(gang, path, { encoding: "windows-1252" }), "2: 1-2", { counts });
});

test("weights on some lines only stop sssp, which names a line without one", async () => {
  using folder = scratch();
  const path = folder.file("g.txt", "1 2 5\n2 3 O.5\n3 4\n");
  const program = async (gang) => sssp(await Graph.read(gang, path), 1).catch((error) => error.message);
  await sweep(program, expect.stringContaining("g.txt:2: this edge has no weight"), { counts });
});

test("a stray name among integers is warned of", async () => {
  using folder = scratch();
  using warn = spyOn(console, "warn").mockImplementation(() => {});
  const path = folder.file("g.txt", `${LINES}3 l4\n`);
  await sweep(async (gang) => (await Graph.read(gang, path)).idType, "string", { counts: [3] });
  expect(warn.mock.calls).toEqual([[expect.stringContaining('g.txt:51: the id "l4" is no integer')]]);
});
