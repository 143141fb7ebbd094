/** Mistakes that could pass for sound Rego, each with an arrow at its place, and our message. OPA refuses them too. */
export const silentMistakes = [
  ["allow if { input.a == 1→, input.b == 2 }", 'a new line or ";" separates expressions'],
  ['allow if\n  input.a\n  →endswith(input.mail, "@example.com")', "several conditions go between braces"],
  ["admin(who) if who.root\nallow if\n  input.a\n  →admin(input.claims)", "several conditions go between braces"],
  ["allow if\n  input.a\n  →input.b == 2", "several conditions go between braces"],
  ["allow if\n  input.a\n  →not input.b", "several conditions go between braces"],
  ["allow if input.a→; level = 2", 'found ";"'],
  ['deny contains "no" if input.a\nallow if →deny == []', "a set is never equal to an array"],
  ['allow if →deny == {}\ndeny contains "no" if input.a', "a set is never equal to an object"],
  ['known := ["a"]\nextra := →{name | some name in input.names} - known', "operand 2 must be number or set"],
  ['deny if →count(input.names) == "2"', "a number is never equal to a string"],
  ['deny if { parts := split(input.mail, "@"); →lower(parts) == "a" }', "operand 1 must be string but got array"],
  ["deny if →count(input.names > 0)", "but got boolean"],
  ["day(at) := time.weekday(at)\ndeny if →day(input.at) == 6", "a string is never equal to a number"],
  ['deny if →not startswith(input.name, "a") == "true"', "a boolean is never equal"],
  ["late := [at | some at in input.times; →time.clock(at) == 23]", "an array is never equal to a number"],
];
