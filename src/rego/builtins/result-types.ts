import type { TypeName } from "../values/value.ts";

/** The common built-ins whose result always has one type. The compiler assumes nothing of the others. */
const NAMES_BY_TYPE: readonly (readonly [TypeName, string])[] = [
  [
    "boolean",
    `equal neq lt lte gt gte internal.member_2 internal.member_3 contains startswith endswith glob.match regex.match
    is_array is_boolean is_null is_number is_object is_set is_string net.cidr_contains net.cidr_intersects
    strings.any_prefix_match strings.any_suffix_match`,
  ],
  [
    "number",
    `plus mul div rem abs ceil floor round count sum product indexof to_number semver.compare strings.count
    time.add_date time.now_ns time.parse_duration_ns time.parse_ns time.parse_rfc3339_ns units.parse units.parse_bytes`,
  ],
  [
    "string",
    `concat format_int internal.template_string json.marshal lower upper regex.replace replace sprintf substring
    time.format time.weekday trim trim_left trim_right trim_prefix trim_suffix trim_space type_name`,
  ],
  [
    "array",
    `array.concat array.flatten array.reverse array.slice indexof_n io.jwt.decode io.jwt.decode_verify
    json.match_schema numbers.range regex.find_n regex.split sort split time.clock time.date time.diff`,
  ],
  ["set", "and or graph.reachable intersection net.cidr_contains_matches object.keys union"],
];

let resultTypes: ReadonlyMap<string, TypeName> | undefined;

export function resultTypeOf(builtin: string): TypeName | undefined {
  resultTypes ??= new Map(NAMES_BY_TYPE.flatMap(([type, names]) => names.split(/\s+/).map((name) => [name, type])));
  return resultTypes.get(builtin);
}
