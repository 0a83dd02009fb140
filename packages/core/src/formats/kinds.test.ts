import { describe, expect, test } from "vitest"
import { graphFromEdges } from "./graph-from-edges.ts"
import { graphReader, parseGraph } from "./graph-reader.ts"
import type { ReadOptions } from "./options.ts"
import { describeReading } from "./summary.ts"
import { arcsOf, feed, refusal } from "./testing.ts"

/** A name, a file, its arcs, and the options. */
type Understood = [string, string, string, ReadOptions?]

const graphml = (keys: string, body: string, direction = "directed") =>
  `<graphml>${keys}\n<graph edgedefault="${direction}">\n${body}</graph></graphml>`
const key = (id: string, domain: string, name: string, type = "") =>
  `<key id="${id}" for="${domain}" attr.name="${name}" attr.type="${type}"/>`
const data = (id: string, value: string) => `<data key="${id}">${value}</data>`
const edge = (inner: string, more = "", ends = 'source="p" target="q"') => `<edge ${ends} ${more}>${inner}</edge>\n`
const yEd = graphml(
  '<key id="g" for="edge" yfiles.type="edgegraphics"/>',
  edge(data("g", "<y:Arc>\n<y:EdgeLabel>17<y:Model/></y:EdgeLabel>\n</y:Arc>")),
)
const igraph = (second: string) =>
  graphml(
    key("v_name", "node", "name"),
    `${edge("", "", 'source="n1" target="n0"')}<node id="n0">${data("v_name", "Ulm")}</node><node id="n1">${second}</node>`,
  )
const neo4j =
  "_id,_labels,title,size,_start,_end,_type,length\n7,:P,Ulm,90,,,,\n8,:P,Hof,40,,,,\n9,:P,Aue,5,,,,\n,,,,7,8,R,6"

describe.each<[string, Understood[]]>([
  [
    "direction in a column",
    [
      ["GMNS", "from_node_id,to_node_id,directed,length\n1,2,true,3\n2,3,false,8", "1>2:3 2>3:8 3>2:8"],
      ["oneway", "u,v,oneway,length\n1,2,yes,3\n3,4,no,8\n5,6,-1,2\n7,8,,1", "1>2:3 3>4:8 4>3:8 6>5:2 7>8:1 8>7:1"],
      ["Geofabrik", "u,v,oneway\n1,2,F\n3,4,T\n5,6,B", "1>2:1 4>3:1 5>6:1 6>5:1"],
      ["psql's booleans", "u,v,oneway\n1,2,t\n3,4,f", "1>2:1 3>4:1 4>3:1"],
      ["GTFS pathways", "from_stop_id,to_stop_id,is_bidirectional\na,b,1\nb,c,0", "a>b:1 b>a:1 b>c:1"],
      ["AequilibraE", "a_node,b_node,direction,distance\n1,2,0,3\n2,3,1,8", "1>2:3 2>1:3 2>3:8"],
      [
        "a weight for each way",
        "a_node,b_node,direction,t_ab,t_ba\n1,2,0,3,4\n2,3,-1,,8\n3,4,1,2,2",
        "1>2:3 2>1:4 3>2:8 3>4:2",
        { weight: "t_ab" },
      ],
      ["both directions listed", "u,v,oneway,length\n1,2,False,3\n2,1,False,9", "1>2:3 2>1:9"],
      ["both listed, and one closed", "u,v,oneway,length\n1,2,False,3\n2,1,False,inf", "1>2:3"],
      [
        "both listed, and one way back a one-way",
        "u,v,oneway,w\n1,2,0,3\n2,1,0,3\n2,3,0,1\n3,2,1,9",
        "1>2:3 2>1:3 2>3:1 3>2:9",
      ],
      ["a one-way beside a two-way", "u,v,oneway,length\n1,2,False,3\n2,1,True,9", "1>2:3 2>1:3"],
      ["networkx", "1 2 {'oneway': False, 'length': 3}", "1>2:3 2>1:3"],
      ["overridden", "u,v,oneway\n1,2,no", "1>2:1", { directed: true }],
      ["a bearing", "u,v,direction\n1,2,NW", "1>2:1"],
      ...["rcost", "rev_cost", "cost_reverse", "backward_cost"].map(
        (name): Understood => [name, `u,v,cost,${name}\n1,2,3,7\n2,3,1,-1`, "1>2:3 2>1:7 2>3:1"],
      ),
      ["reverse_length", "u,v,length,reverse_length\n1,2,3,7", "1>2:3 2>1:7"],
    ],
  ],
  [
    "weights in GraphML",
    [
      ["a key for nodes", graphml(key("k", "node", "cost"), edge(data("k", "2.5"))), "p>q:2.5"],
      ["no key", graphml("", edge(data("length", "6"))), "p>q:6"],
      ["no key, and named", graphml("", edge(data("toll", "6"))), "p>q:6", { weight: "toll" }],
      ["an XML attribute", graphml("", edge("", 'id="e1" cost="6"')), "p>q:6"],
      ["yEd's labels", yEd, "p>q:17", { weight: "label" }],
    ],
  ],
  [
    "numbers that are no weights",
    [
      ["KONECT's counts", "% asym positive\n1 2 12", "1>2:1"],
      ["KONECT's counts on request", "% asym positive\n1 2 12", "1>2:12", { weight: "3" }],
      ["KONECT's changes", "% sym dynamic\n1 2 +1 5\n2 1 -1 6\n2 3 +1 9\n2 3 -1 8\n2 3 +1 7", "2>3:1 3>2:1"],
    ],
  ],
  [
    "closed roads",
    [
      ["inf", "a b Inf\nb c 2", "b>c:2"],
      ["a reverse cost", "u,v,cost,reverse_cost\n1,2,3,Infinity", "1>2:3"],
      ["a cost beside the weight", "u,v,cost,reverse_cost,m\n1,2,3,1e9,8", "1>2:8", { weight: "m", closedAbove: 1e6 }],
      ["DIMACS", "p sp 2 2\na 1 2 inf\na 2 1 4", "2>1:4"],
      [
        "--closed-above",
        "1 2 0.5\n2 3 100\n3 4 1e20\n4 5 1.7976931348623157e308",
        "1>2:0.5 2>3:100",
        { closedAbove: 100 },
      ],
    ],
  ],
  [
    "rows that are no edges",
    [
      ["pandas' header", "0,1,2\n5,6,0.5", "5>6:0.5", { header: true }],
      ["pandas' header and index", ",0,1,2\n0,5,6,0.5\n1,6,7,2", "5>6:0.5 6>7:2"],
      ["counts", "4 3\n1 2\n2 3\n3 4", "1>2:1 2>3:1 3>4:1", { header: true }],
      ["psql", " u | v | cost\n---+---+-----\n 1 | 2 |    3\n(1 row)\n", "1>2:3"],
      ["sqlite", "src  dst\n---  ---\nUlm  Hof\n", "Ulm>Hof:1"],
      ["sqlite with unusual names", "x    y\n---  ---\nUlm  Hof\n", "Ulm>Hof:1"],
      ["MySQL", "+---+---+\n| u | v |\n+---+---+\n| 1 | 2 |\n+---+---+\n1 row in set (0.00 sec)", "1>2:1"],
      ["R's row names", '"from" "to" "cost"\n"4" 7 8 0.5\n"9" 8 9 2', "7>8:0.5 8>9:2"],
      ["R's row names under V1 and V2", '"V1"\t"V2"\n"1"\t7\t8\n"2"\t8\t9', "7>8:1 8>9:1"],
      ["Neo4j's nodes", neo4j, "7>8:6"],
      ["Neo4j's nodes by name", neo4j, "Ulm>Hof:6", { vertexId: "title" }],
    ],
  ],
  [
    "ids",
    [
      ["tuples", "(1, 2) (1, (3, 4)) {'cost': 5}", "(1, 2)>(1, (3, 4)):5"],
      ["tuples between commas", "(1, 2),(1, 3),5", "(1, 2)>(1, 3):5"],
      ["a dictionary after commas", "Bad Ems,Hof,{'a': 'x', 'cost': 5}", "Bad Ems>Hof:5"],
      ["igraph's names", igraph(data("v_name", "n0")), "n0>Ulm:1", { vertexId: "name" }],
      ["igraph's numbers", igraph(data("v_name", "Hof")), "n1>n0:1", { vertexId: "id" }],
    ],
  ],
  [
    "valid files",
    [
      ["unsigned entries", "%%MatrixMarket matrix coordinate unsigned-integer general\n2 2 1\n2 1 9", "2>1:9"],
      ["a METIS multigraph", "4 7 100\n1 2 2\n1 1 4\n\n2\n", "1>2:1 2>1:1 2>4:1 4>2:1"],
      ["METIS with sizes", "2 1 100\n2 2\n1 1\n", "1>2:1 2>1:1"],
    ],
  ],
])("%s", (_, cases) => {
  test.each(cases)("%s", (_, text, arcs, options) => {
    const { graph, summary } = feed(graphReader("g", options), text, 7)
    expect([arcsOf(graph), summary.warnings]).toEqual([arcs, []])
  })
})

/** Words of the warning, a file, the arcs that are read all the same, and the options that settle the doubt. */
test.each<[string, string, string, ReadOptions?]>([
  ['"direction" is not used', "u,v,direction\n1,2,0\n2,3,1", "1>2:1 2>3:1", { directed: true }],
  ['line 3, "oneway" is "reversible"', "u,v,oneway\n1,2,yes\n2,3,reversible", "1>2:1 2>3:1", { directed: true }],
  ["keep their own", "u,v,oneway,cost\n1,2,0,3\n2,1,0,4\n2,3,0,5", "1>2:3 2>1:4 2>3:5 3>2:5", { directed: true }],
  [
    "parallel",
    "u,v,oneway,w\n1,2,0,3\n2,1,0,4\n3,4,0,1\n4,5,0,1\n5,6,0,1",
    "1>2:3 2>1:3 3>4:1 4>3:1 4>5:1 5>4:1 5>6:1 6>5:1",
    { directed: true },
  ],
  ["forbids a way", "u,v,oneway,cost,reverse_cost\n1,2,yes,3,4", "1>2:3 2>1:4", { directed: true }],
  ['"return_cost" is not used', "u,v,cost,return_cost\n1,2,3,4", "1>2:3", { directed: true }],
  ["no way back", graphml("", edge(data("oneway", "False"))), "p>q:1", { directed: true }],
  ["differs from", graphml("", edge(data("oneway", "True")), "undirected"), "p>q:1 q>p:1", { directed: false }],
  ['"rcost" is not used', graphml("", edge("", 'cost="2" rcost="3"')), "p>q:2", { directed: true }],
  ['"minutes"', graphml(key("k", "edge", "minutes", "string"), edge(data("k", "2"))), "p>q:1", { weight: "minutes" }],
  ['"cost"', graphml("", edge("") + edge(data("cost", "2"))), "p>q:1", { unweighted: true }],
  ['"label"', yEd, "p>q:1", { unweighted: true }],
  ['"2:05"', "from,to,ride\na,b,2:05", "a>b:1", { unweighted: true }],
  ['"3.5 mi"', "from,to,leg\na,b,3.5 mi", "a>b:1", { unweighted: true }],
  ["rating", "% asym weighted\n1 2 5", "1>2:5", { weight: "3" }],
  ["--closed-above", "1 2 1.23456789\n2 3 1e9", "1>2:1.234568 2>3:1000000000", { closedAbove: 1e6 }],
  [
    '"start", "end"',
    "start,end,from_station,to_station\n700,705,a,b",
    "a>b:1",
    { unweighted: true, source: "3", target: "4" },
  ],
  ["pandas", "0,1,2\n5,6,7", "0>1:2 5>6:7", { header: false }],
  ["line 1", "4 3\n1 2\n2 3\n3 4", "1>2:1 2>3:1 3>4:1 4>3:1", { header: false }],
  ["index", "0,5,6\n1,6,7\n2,7,8\n3,8,5", "0>5:6 1>6:7 2>7:8 3>8:5", { source: "1" }],
  ["one field more", "from\tto\n1\ta\tb\n2\tb\tc", "a>b:1 b>c:1", { source: "from" }],
  ['--vertex-id "name"', igraph(data("v_name", "Hof")), "n1>n0:1", { vertexId: "name" }],
  ["LGL", "# x\ny 2\n# y\nz 3", "y>2:1 z>3:1", { format: "edgelist" }],
  ["adjacency list", "1 2 4\n2 1 3\n3 2 4\n4 3 1", "1>2:4 2>1:3 3>2:4 4>3:1", { format: "edgelist" }],
  ["adjacency matrix", "0 4 5\n4 0 6\n5 6 0", "0>4:5 4>0:6 5>6:0", { format: "edgelist" }],
  ["adjacency matrix", ",x,y,z\nx,0,2,0\ny,,0,3\nz,inf,1,0", "x>y:2 y>z:3 z>y:1", { format: "csv" }],
  ['"NULL"', "a NULL\nNULL b", "NULL>b:1 a>NULL:1"],
  ['"#N/A"', graphml("", edge("", "", 'source="a" target="#N/A"')), "a>#N/A:1"],
  ['"2e+05"', "1 200000\n2e+05 3", "1>200000:1 2e+05>3:1"],
  ["several vertices", "1.23457E+11,b", "1.23457E+11>b:1"],
])("warns of %s", (words, text, arcs, settling) => {
  const { graph, summary } = parseGraph(text)
  expect([arcsOf(graph), summary.warnings]).toEqual([arcs, [expect.stringContaining(words)]])
  expect(refusal(() => parseGraph(text, { strict: true }, "g")).message).toBe(
    `g: --strict allows no warning. ${summary.warnings[0]}`,
  )
  if (settling) expect(parseGraph(text, { ...settling, strict: true }).summary.warnings).toEqual([])
})

test.each<[string, string, number | undefined, ReadOptions?]>([
  ["--closed-above", "1 2 40\n2 3 1e20\n3 4 2", 2],
  ["--closed-above", "p sp 3 2\na 1 2 0.125\na 2 3 100000000000000", 3],
  ["--closed-above", "u,v,cost,rcost\n1,2,7,1e30\n2,3,1e30,1e30\n3,4,1e30,1e30", 2],
  ["--closed-above", "1 2 123456789\n2 3 1e16", 2],
  ["needs weights", "1 2", undefined, { closedAbove: 5 }],
  ["adjacency list", "1 2 3 4\n2 3\n3 4 1\n4", 1],
  ["adjacency matrix", "0,1,0,1\n1,0,1,0\n0,1,0,1\n1,0,1,0", 1],
  ["1 of the 2 rows", "u|v\n--+--\n1|2\n(2 rows)", 4],
  ['two vertices are named "Ulm"', igraph(data("v_name", "Ulm")), undefined, { vertexId: "name" }],
  ['"n1" has no "name"', igraph(""), 4, { vertexId: "name" }],
  ["--vertex-id", "u,v\n1,2", 1, { vertexId: "name" }],
  ["--vertex-id", "p sp 1 0", undefined, { vertexId: "name" }],
])("refuses with %s: %j", (words, text, line, options) => {
  expect(refusal(() => parseGraph(text, options))).toMatchObject({ line, message: expect.stringContaining(words) })
})

test("edges in memory are closed and rounded by the same rules", () => {
  expect(
    arcsOf(
      graphFromEdges([
        [1, 2, Infinity],
        [2, 3, 4],
      ]).graph,
    ),
  ).toBe("2>3:4")
  expect(
    refusal(() =>
      graphFromEdges([
        [1, 2, 42],
        [2, 3, 1e20],
      ]),
    ).message,
  ).toMatch(/42 becomes 0.*round the weights\.$/)
})

test.each([
  [",u,v,name,length\n0,1,2,x,3", ["column 1", "name"]],
  ["% asym posweighted\n1 2 3 1200000000", ["column 4"]],
  ["1 2 {'cost': 3}\n2 3 {'cost': 3, 'kind': 'x'}", ["kind"]],
  [graphml(key("k", "node", "x"), edge(data("ref", "A7"), 'cost="2" colour="red"')), ["colour", "ref", "node.x"]],
])("names what is not used of %j", (text, unused) => {
  expect(parseGraph(text).summary.unused).toEqual(unused)
})

test("the summary shows the first edge as it was understood", () => {
  const lines = describeReading(parseGraph("to,from,oneway,ref,length\nb,a,no,x,1.50\nc,b,yes,y,inf").summary)
  expect(lines.slice(3, 6)).toEqual([
    'First edge: from "a" to "b" and back, weight 1.5',
    'Not used: "ref"',
    "Dropped: 1 closed edge",
  ])
})

test("a column of weights that stands where an end should is a warning, unless it was chosen", () => {
  const warnings = (header: string, options?: ReadOptions) =>
    parseGraph(new TextEncoder().encode(`${header}\n1,15\n2,20`), options).summary.warnings
  expect(warnings("from,weight")).toEqual([expect.stringContaining('"weight" is taken for the target')])
  expect(warnings("cost,to")).toEqual([expect.stringContaining("--source")])
  expect(warnings("from,weight", { target: "weight" })).toEqual([])
  expect(warnings("v,w")).toEqual([])
})
