// Files as people save them. A case is a name, the content, what it reads as or a pattern for its FormatError, and
// perhaps options and a pattern for its warning. Without that pattern there must be no warning.
import { describe, expect, test } from "bun:test";
import { readAs } from "./reading";

function check(reader, file, cases) {
  test.each(cases.map(([name, ...rest]) => [name, rest]))("%s", async (_, [content, expected, more = {}]) => {
    const { warning, name = file, ...options } = more;
    for (const locations of [1, 3]) {
      const { value, warnings } = await readAs(reader, name, content, options, locations);
      expect(value).toEqual(
        expected instanceof RegExp ? expect.stringMatching(`^FormatError: .*${expected.source}`) : expected,
      );
      expect(warnings).toEqual(warning ? expect.stringMatching(warning) : "");
    }
  });
}

const ab = (...rows) => rows.map(([a, b]) => ({ a, b }));
const DUMP = `a\tb\n${"x\t1\n".repeat(1200)}`;
const dumped = (...rows) => ab(...Array(1200).fill(["x", "1"]), ...rows);

describe("CSV", () => {
  check("csv", "t.csv", [
    [
      "a repeated name",
      "a,a,a_2\n1,2,3\n",
      [{ a: "1", a_3: "2", a_2: "3" }],
      { warning: /^[^\n]*read as "a_3"[^\n]*$/ },
    ],
    [
      "grouped digits",
      'a,b\n"1,234.50","2,000"\n"12,34,567",1 000\n',
      ab([1234.5, 2000], [1234567, 1000]),
      { numeric: true },
    ],
    ["German groups", "a;b\n1.234,5;1.000\n", ab([1234.5, 1000]), { numeric: true }],
    ["groups in doubt", 'a,b\n1.5,"2,000"\n', /:2: .* in doubt/, { numeric: true }],
    ["a long id", "a\n1500000000000000301\n", /:2: .* past 2\^53 .* bigints/, { numeric: true }],
    ["the same with a point", "a\n1500000000000000301.0\n", /:2: .* past 2\^53/, { numeric: true }],
    ["a long integer that a number holds", "a\n9007199254740994\n", [{ a: 2 ** 53 + 2 }], { numeric: true }],
    [
      "a number as JavaScript prints it",
      "a\n1500000000000000300\n",
      [{ a: 1500000000000000300 }],
      { numeric: true, warning: /rounded/ },
    ],
    ["a short row", "a,b\n1,2\n3\n", /:3: .* padRows: true/],
    [
      "short rows, padded",
      'a,b\n1\n"2"\r\n3\n4,5',
      ab([1, NaN], [2, NaN], [3, NaN], [4, 5]),
      { padRows: true, numeric: true },
    ],
    ["a comment line", "a,b\n1,2\n# end\n", /:3: .* comment: "#"/],
    ["comment lines", '//,"\na,b\n// x,"y\n1,"\n//2"\n//\n', ab(["1", "\n//2"]), { comment: "//" }],
    ["empty rows, kept", "a,b\n,\n\n1,2\n", ab(["", ""], ["1", "2"]), { emptyRows: "keep" }],
    ["runs of blanks", 'a \t b\n  1  "x y"\n', ab(["1", "x y"]), { delimiter: "blanks" }],
    ["commas in tab-separated text", "a, b\tc\nd, e\tf\n", [{ "a, b": "d, e", c: "f" }]],
    ["a bare quote that spans rows", 'a\tb\n"Open\t1\nplain\t2\n12"\t3\n', /:2: .* quotes: false/],
    ["bare quotes at the top", 'a\tb\n"x" y\t1\n', ab(['"x" y', "1"]), { warning: /:2: the quotes do not pair up/ }],
    [
      "bare quotes far down",
      `${DUMP}"y"\t2\n"open\t3\nz\t4\n`,
      dumped(['"y"', "2"], ['"open', "3"], ["z", "4"]),
      { warning: /:1203:/ },
    ],
    ["a spreadsheet's tabs", 'a\tb\n"x\ny"\t"5"" nail"\n', ab(["x\ny", '5" nail'])],
    ["one column with commas", "name\nLee, Ann\nRay, Bob\n", /:2: .* title or a header; give skipLines: 1/],
    ["a column with no name", "name,\nann,\nbob,x\ncy,y\n", /title or a header; .* skipLines: 0/],
    [
      "a table that gains a column",
      "a,b\np,rome\nq,rome\nr,oslo,x\ns,rome,1\nt,rome,2\nu,rome,3\n",
      /:4: the row has 3 fields/,
    ],
    ["a table above a table", "a,b\n1,2\n\nx,y,z\n3,4,5\n6,7,8\n", /:4: the row has 3 fields/],
    ["a title above text", "People\na,b\nann,rome\n", ab(["ann", "rome"]), { warning: /title/ }],
    [
      "settings above a table",
      "Site,Rome\nYear,2020\na,b,c\n1,2,3\n4,5,6\n",
      [
        { a: "1", b: "2", c: "3" },
        { a: "4", b: "5", c: "6" },
      ],
      { warning: /title/ },
    ],
    ["a JSON array", '[{"a":1},{"a":2}]\n', /readJsonLines and array: true/],
    ["JSON Lines", '{"a":1,"b":2}\n{"a":3,"b":4}\n', /looks like JSON/],
  ]);
});

describe("JSON", () => {
  const ids = [1500000000000000300n, 9007199254740992n, 9007199254740991];
  check("json", "t.json", [
    ["long ids", ids.map((id) => `{"id":${id}}\n`).join(""), ids.map((id) => ({ id }))],
    [
      "Python's floats",
      '{"a": NaN, "NaN": [Infinity, -Infinity, -0.0, "\\" NaN"]}\n',
      [{ a: NaN, NaN: [Infinity, -Infinity, -0, '" NaN'] }],
    ],
    ["a long id with a point", "[1500000000000000301.0, 1e20]\n", [[1500000000000000301n, 1e20]]],
    ["an array on one line", '[{"a":1},{"a":2}]\n', /:1: .* array: true/],
    ["the same, as one value", '[{"a":1}]\n', [[{ a: 1 }]], { array: false }],
    ["the same, under another name", '[{"a":1}]\n', [[{ a: 1 }]], { name: "t.jsonl", warning: /array: true/ }],
    ["an indented array", '[\n  {"a": 1}\n]\n', /:1: .* array: true/],
    [
      "an array's items",
      '\ufeff [\r\n {"a": [1, "],\\\\"]},\n NaN, "\\","]\n',
      [{ a: [1, "],\\"] }, NaN, '",'],
      { array: true },
    ],
    [
      "an array longer than a line may be",
      JSON.stringify(Array(50).fill(7)),
      Array(50).fill(7),
      { array: true, maxLineBytes: 9 },
    ],
    ["a fault in an item", '[1,\n2,\n\n{"a"}]', /:4: the item is not/, { array: true }],
    ["a cut array", "[1, 2", /never closed/, { array: true }],
    ["two arrays", "[1]\n[2]", /more follows/, { array: true }],
  ]);
});

describe("matrices", () => {
  const square = [
    [1.5, 20],
    [13.5, 4],
  ];
  check("matrix", "m.txt", [
    ["savetxt", "# x y\n1.5e+00 2.0e+01\n1.35e+01 4.0e+00\n# end\n", square],
    ["aligned columns", " x    y\n 1.5   20 \n13.5\t  4\n", square],
    ["Fortran's exponents", "1.5D+00 2.0D+01\n13.5 4\n", square],
    ["blanks and decimal commas", "1,5 20\n13,5 4\n", square],
    [
      "integers that look grouped",
      "1 200\n3 400\n",
      [
        [1, 200],
        [3, 400],
      ],
    ],
    ["one grouped column", "1 200\n3 400\n", [[1200], [3400]], { decimal: "," }],
    ["pandas' index", ",x,y\n0,1.5,20\n1,13.5,4\n", square, { warning: /row labels/ }],
    ["R's row names", '"","x","y"\n"a",1.5,20\n"b",13.5,4\n', square, { warning: /row labels/ }],
    ["R's write.table", '"x" "y"\n"1" 1.5 20\n"2" 13.5 4\n', square, { warning: /row labels/ }],
    [
      "R's printout",
      "   x\ty\n1 5 6\n2 7 8\n3 9 0\n",
      [
        [5, 6],
        [7, 8],
        [9, 0],
      ],
      { warning: /row labels/ },
    ],
    ["pandas' defaults", ",0,1\n0,1.5,20\n1,13.5,4\n", square, { warning: /row labels/ }],
    ["the index, selected", ",x\n7,1.5\n", [[7, 1.5]], { select: [0, 1] }],
    ["a numbered header", "0,1\n1.5,20.0\n13.5,4.0\n", square, { warning: /taken for column numbers/ }],
    [
      "a row that may be one",
      "0,1\n1.5,20\n",
      [
        [0, 1],
        [1.5, 20],
      ],
      { warning: /taken for data/ },
    ],
    [
      "a row of NaN",
      "a,b\n1,2\n,\n3,4\n,\n,\n",
      [
        [1, 2],
        [NaN, NaN],
        [3, 4],
      ],
      { warning: /1 within .* 2 around/ },
    ],
    [
      "empty rows, kept",
      ",\n1,2\n,\n",
      [
        [NaN, NaN],
        [1, 2],
        [NaN, NaN],
      ],
      { emptyRows: "keep" },
    ],
    [
      "empty rows, skipped",
      "1,2\n,\n3,4\n",
      [
        [1, 2],
        [3, 4],
      ],
      { emptyRows: "skip" },
    ],
    ["a text column", "kind,x\nAdelie,1\n", /:2: .* select/],
    ["columns by name", "kind,y,2020\nAdelie,20,1.5\nGentoo,4,13.5\n", square, { select: ["2020", "y"] }],
    ["columns by position", "1.5 20 setosa\n13.5 4 virginica\n", square, { select: [0, 1] }],
    ["a misspelt column", "x,y\n1,2\n", /names "z", but the 2 columns are "x", "y"/, { select: ["z"] }],
    ["ARFF columns", "@attribute s string\n@attribute x real\n@data\nab,2\n", [[2]], { select: ["x"] }],
    ["long ids", "id\n1234567890123456789\n", /past 2\^53/],
    ["long ids, as bigints", "id\n1234567890123456789\n-2\n", [[1234567890123456789n], [-2n]], { type: BigInt64Array }],
    ["an id past 64 bits", "id\n9223372036854775808\n", /:2: a BigInt64Array cannot hold/, { type: BigInt64Array }],
    ["an integer in a narrow float", "16777217\n", [[16777216]], { type: Float32Array, warning: /rounds integers/ }],
    ["a long id in ARFF", "@attribute x integer\n@data\n1234567890123456789\n", /:3: .* past 2\^53/],
    [
      "a long id among reals",
      "%%MatrixMarket matrix array real general\n1 1\n1234567890123456789\n",
      /:3: .* past 2\^53/,
    ],
  ]);
});

describe("graphs", () => {
  const AB = '"A">"B"';
  check("graph", "g.csv", [
    ["edge ids first", "edge_id,u,v\n1,10,20\n2,20,30\n", "3: 10>20 20>30"],
    [
      "unknown names",
      "a,b,c\n1,2,3\n",
      "2: 1>2",
      { warning: /"a" is taken for the source, "b" for the target and none/ },
    ],
    ["no names", "1,2,5\n", "2: 1>2=5", { warning: /column 3 for the weights; give weighted: true/ }],
    ["no names, settled", "1,2,5\n", "2: 1>2=5", { weighted: true }],
    ["columns by position", "7 1 2 5\n", "2: 1>2=5", { name: "g.txt", columns: { source: 1, target: 2, weight: 3 } }],
    [
      "columns by name, between spaces",
      "km a b\n5 1 2\n",
      "2: 2>1=5",
      { name: "g.txt", columns: { source: "b", target: "a", weight: "km" } },
    ],
    ["a unit in the weight's name", "from,to,distance_km\nA,B,5\n", `2: ${AB}=5`],
    ["a weight after a rating", "source,target,rating,weight\nA,B,5,0.1\n", `2: ${AB}=0.1`],
    ["two likely weights", "from,to,cost,distance\nA,B,5,6\n", `2: ${AB}=5`, { warning: /"cost" for the weights/ }],
    ["numbers that may be weights", "from,to,km\nA,B,5\n", `2: ${AB}`, { warning: /none for the weights/ }],
    ["times", "from,to,timestamp\nA,B,5\n", `2: ${AB}`],
    ["two sides with commas", "% bip unweighted\n1,1\n1, 2\n2,1\n", "4: 1-3 1-4 2-3"],
    ["a labelled matrix", ",A,B,C\nA,0,1,1\nB,1,0,0\nC,0,0,0\n", `3: ${AB} "A">"C" "B">"A"`],
    ["the same from R, with weights", '"A" "B"\n"A" 0 2.5\n"B" 0 0\n', `2: ${AB}=2.5`],
    ["the same with numbers for labels", ",1,2\n1,0,1\n2,0,0\n", "2: 1>2"],
    ["the same in another order, from a spreadsheet", ",B,A,\nA,3,0,\n,,,\nB,0,0,\n", `2: ${AB}=3`],
    [
      "the same below a title",
      "Ties\n\n,A,B\nA,0,1\nB,0,0\n",
      /:3: the rows are labelled like those of a matrix/,
      { warning: /title/ },
    ],
    ["comments among the rows", "from,to\n1,2\n# more\n2,3\n", "3: 1>2 2>3", { comment: "#" }],
    ["a bare matrix", "0,1,1\n1,0,0\n1,0,0\n", /:1: .* format: "adjacency-matrix"/],
    ["a bare matrix of weights", "0 2 3 0\n1 0 0 4\n5 0 0 6\n7 0 0 0\n", /adjacency matrix/],
    ["a bare matrix, so named", "0 1 0\n0 0 0\n1 0 0\n", "3: 0>1 2>0", { format: "adjacency-matrix" }],
    ["a matrix that is not square", "0 1 0\n0 0 1\n", /2 x 3/, { format: "adjacency-matrix" }],
    ["an incidence matrix", ",e1,e2\nA,1,0\nB,1,1\nC,0,1\n", /incidence/],
    ["a bare incidence matrix", "1,0,0,1\n1,1,0,0\n0,1,1,1\n", /incidence/],
  ]);
  check("graph", "g.txt", [
    ["a direction in a comment", "# Unweighted, undirected\n2 1 7\n", "2: 1-2"],
    ["a direction denied", "# directed: false\n2 1\n", "2: 1-2"],
    [
      "a direction in prose",
      "# This was made from an older undirected graph\n2 1\n",
      "2: 2>1",
      { warning: /directed option/ },
    ],
    ["a header of words", "protein1 protein2 combined_score\nP1 P2 490\n", '2: "P1">"P2"=490'],
    ["words above numbers", "user item\n1 2\n", "2: 1>2", { warning: /taken for a header/ }],
    ["names like a header's", "node1 node2\nnode2 node3\n", '3: "node1">"node2" "node2">"node3"'],
    ["a line of counts", "3 2\n1 2 5\n2 3 6\n", /:1: .* numbers of vertices and edges/],
    ["a line that may be one", "3 2\n1 2\n2 3\n", "3: 1>2 2>3 3>2", { warning: /numbers of vertices and edges/ }],
    ["maximum flow", "c demo\np max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 6\n", "3: 1>2=5 2>3=6"],
    ["minimum cost flow", "p min 2 1\na 1 2 0 4 1\n", /:1: expected "p sp/],
    ["names with spaces", "Ann Lee Bob Ray {}\n", /:1: .* hold spaces/],
    ["one such name, far down", `${"a b\n".repeat(120)}New York c\n`, /:121: .* hold spaces/],
    ["such names before weights", "Rome Oslo 1\nNew York Rome 2\n", /:2: .* hold spaces/, { weighted: false }],
    ["commented sizes", "%%MatrixMarket matrix coordinate pattern symmetric\n%3 3 2\n2 1\n3 2\n", "3: 1-2 2-3"],
    ["a weight that would change", "1 2 9007199254740993\n", /:1: .* past 2\^53/],
  ]);
});
