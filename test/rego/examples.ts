// Behaviour by example. Where OPA is at hand, the differential test holds it to the same expectations.
const raw = String.raw;

export const exampleInput = { list: [1, 2], key: "a" };

/** What each shows, its rules, and the value of `result`. */
export const languageExamples = [
  ["a rule's branches may differ in type", "default p := null\np := 1 if input.key\nresult if p == 1", true],
  ["a match leaves a variable's type open", 'result if { x := input.key; x = "a"; not x == 1 }', true],
  [
    "a variable has a type for each comprehension",
    'result := [[x | x = 1; x == 1], [x | x = "a"; x == "a"]]',
    [[1], ["a"]],
  ],
  ["types are not checked inside every", 'result if every x in input.list { not count([x]) == "1" }', true],
  ["bodies are reordered until safe", "result := x if { x = y + 1; y = z; z = 1 }", 2],
  ["unification binds on both sides", 'result := [x, y] if { [x, {"k": 2}] = [1, {"k": y}] }', [1, 2]],
  ["some matches patterns", "result := x if { some [x, 1] in [[2, 1], [3, 4]] }", 2],
  ["a comprehension waits for what it captures", "result := x if { x = [y | y = z]; z = 1 }", [1]],
  ["an inner scope may shadow", "result := [x, y] if { x := 1; y := [x | x := 2] }", [1, [2]]],
  ["every holds for an empty collection", "result if every x in [] { x > 1 }", true],
  ["every fails on one exception", "result if every x in input.list { x > 1 }", undefined],
  ["not is true of a missing field", "result if not input.absent == 1", true],
  ["not is undefined for a missing argument", "result if not is_string(input.absent)", undefined],
  ["not waits for the calls inside it", "result if { not 1 = abs(x); x = 2 }", true],
  ["else takes the first branch that holds", "result := 1 if false else := 2 if true else := 3", 2],
  ["a default stands in", 'default result := "none"\nresult := 1 if input.absent', "none"],
  ["functions match their arguments", 'f(1) := "one"\ndefault f(_) := "many"\nresult := [f(1), f(3)]', ["one", "many"]],
  ["sets come out sorted", 'result := {[1], "a", null, 1, {"a": 1}, false}', [null, false, 1, "a", [1], { a: 1 }]],
  [
    "reference heads build one object",
    'p[k].members contains 1 if some k in ["a"]\np.b.c := 2\nresult := p',
    { a: { members: [1] }, b: { c: 2 } },
  ],
  ["composite keys are compared by content", "p[[1, {2}]] := 3\nresult := p[[1, {2}]]", 3],
  [
    "with lasts for one expression",
    'p := input.key\nresult := [a, b, p] if { a := p; b := p with input.key as "z" }',
    ["a", "z", "a"],
  ],
  ["with replaces a rule", "p.a := 1\np.b := 2\nresult := x if x := p with p.a as 3", { a: 3, b: 2 }],
  [
    "a mock may call what it replaces",
    'loud(s) := concat("", [upper(s), "!"])\nresult := x if x := upper("a") with upper as loud',
    "A!",
  ],
  ["a rule hides a built-in", "count(_) := 7\nresult := count([1])", 7],
  ["keywords may be parts of a reference", 'limits.default := {"in": 1}\nresult := limits.default.in', 1],
  ["strings interpolate", raw`result := $"{input.key} {input.absent} {[1, "b"]} \{}"`, 'a <undefined> [1, "b"] {}'],
  ["a bar in brackets makes a comprehension", "result := [[{1} | {2}], [({1} | {2})]]", [[[1]], [[1, 2]]]],
  [
    "a rule can read its annotations",
    '# METADATA\n# title: T\n# authors: ["A B <a@example.com>"]\nresult := rego.metadata.rule()',
    { scope: "rule", title: "T", authors: [{ name: "A B", email: "a@example.com" }] },
  ],
];

/** A term, and its value. */
export const builtinExamples = [
  ['hex.decode("61ff")', "a\ufffd"],
  ["[0.1 + 0.2, 2 / 3 * 3, -7 % 3, round(-2.5)]", [0.3, 2, -1, -3]],
  ["json.marshal(1 / 3)", "0.33333333333333333334"],
  ["[9007199254740993 + 2, bits.lsh(1, 70)]", [9007199254740995n, 2n ** 70n]],
  ["numbers.range_step(10, 0, 4)", [10, 6, 2]],
  ['[count("😀é"), substring("😀abc", 1, 2), indexof("😀abc", "b"), upper("ßé")]', [2, "ab", 2, "ßÉ"]],
  [raw`sort(["😀", "\uffff"])`, ["\uffff", "😀"]],
  ['sprintf("%.0f|%08.3f|%#x|%-3s|%q|%v", [2.5, -3.14159, 255, "a", "b", {1}])', '2|-003.142|0xff|a  |"b"|{1}'],
  ['sprintf("%d %v", ["a"])', "%!d(string=a) %!v(MISSING)"],
  ['strings.replace_n({"a": "b", "b": "c"}, "ab")', "bc"],
  [
    'strings.render_template(`{{range $k, $v := .m}}{{$k}}={{$v}} {{end -}} {{if eq .s "x"}}X{{else}}{{len .s}}{{end}}`, {"m": {"b": 1, "a": [2]}, "s": "yy"})',
    "a=[2] b=1 2",
  ],
  [
    '[regex.split("a*", "baaac"), regex.find_n("a*", "baaab", -1)]',
    [
      ["b", "c"],
      ["", "aaa", ""],
    ],
  ],
  ['regex.replace("abc", "(?P<x>b)", "[$x$$]")', "a[b$]c"],
  ['regex.is_valid("(?=a)")', false],
  [
    '[glob.match("{a,b*}.c", [], "bx.c"), glob.match("a*", [], "a.b"), glob.match("a*", null, "a.b")]',
    [true, false, true],
  ],
  ['[regex.globs_match("a.*", ".*b"), regex.globs_match("a*", "b*")]', [true, false]],
  ['hex.encode(base64.decode("/+8="))', "ffef"],
  ['crypto.hmac.sha256("message", "key")', "6e9ef29b75fffc5b7abae527d58fdadb2fe42e7219011976917343065f58ed4a"],
  ['urlquery.encode_object({"b": ["1", "é"], "a b": "&"})', "a+b=%26&b=1&b=%C3%A9"],
  [
    'uri.parse("HTTP://u@[::1]:80/a%2Fb?q")',
    { scheme: "http", hostname: "::1", port: "80", path: "/a/b", raw_path: "/a%2Fb", raw_query: "q" },
  ],
  ['json.marshal({"<": {3, 1}, 2: null})', raw`{"2":null,"\u003c":[1,3]}`],
  ['json.unmarshal("[12345678901234567891]")', [12345678901234567891n]],
  [
    raw`yaml.unmarshal("a: yes\nb: 2020-01-01\nc: .\nd: &x [1.5]\ne: *x")`,
    { a: true, b: "2020-01-01", c: ".", d: [1.5], e: [1.5] },
  ],
  ['yaml.marshal({"a": ["no", "b: c"]})', "a:\n- \"no\"\n- 'b: c'\n"],
  ['json.patch({"a": [1, 2]}, [{"op": "move", "from": "/a/0", "path": "/a/-"}])', { a: [2, 1] }],
  ['json.patch({"a": 1}, [{"op": "replace", "path": "/b", "value": 2}])', undefined],
  ['json.filter({"a": [{"b": 1, "c": 2}], "d": 1}, ["a/0/b"])', { a: [{ b: 1 }] }],
  [
    '[p.error | some p in json.match_schema({"n": 5, "z": 1}, {"required": ["q"], "additionalProperties": false, "properties": {"n": {"$ref": "#/definitions/n"}}, "definitions": {"n": {"exclusiveMaximum": 5}}})[1]]',
    ["(Root): q is required", "(Root): Additional property z is not allowed", "n: Must be less than 5"],
  ],
  ['object.union({"a": {"b": 1}}, {"a": {"c": 2}})', { a: { b: 1, c: 2 } }],
  [
    'graph.reachable_paths({"a": ["b"], "b": ["a", "c"], "c": []}, ["a"])',
    [
      ["a", "b"],
      ["a", "b", "c"],
    ],
  ],
  ['[path | walk({"a": [1]}, [path, _])]', [[], ["a"], ["a", 0]]],
  [
    'time.format([1700000000000000000, "Europe/Berlin", "Mon Jan _2 03:04 PM MST -07:00"])',
    "Tue Nov 14 11:13 PM CET +01:00",
  ],
  ['time.clock([time.parse_rfc3339_ns("2024-03-10T07:30:00Z"), "America/New_York"])', [3, 30, 0]],
  ['time.date(time.add_date(time.parse_ns("2006-01-02", "2024-01-31"), 0, 1, 0))', [2024, 3, 2]],
  ['time.parse_ns("2006-01-02", "2023-02-29")', undefined],
  ['time.parse_duration_ns("1d1.5s")', 86_401_500_000_000],
  ['[net.cidr_contains("10.0.0.0/8", "::ffff:10.1.1.1"), net.cidr_is_valid("010.0.0.0/8")]', [true, false]],
  ['net.cidr_merge(["10.0.0.0/25", "10.0.0.128/25", "10.0.1.0/24", "10.0.3.0/24"])', ["10.0.0.0/23", "10.0.3.0/24"]],
  ['[semver.compare("1.0.0-a.10", "1.0.0-a.9"), semver.compare("1.0.0-a", "1.0.0")]', [1, -1]],
  ['[units.parse("100m"), units.parse_bytes("1.5KiB")]', [0.1, 1536]],
  ['uuid.parse("c232ab00-9414-11ec-b3c8-9f6bdeced846").time', 1645557742000000000],
];
