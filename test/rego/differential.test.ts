import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compile } from "../../src/rego/index.ts";
import { available } from "../support/requirements.ts";
import { builtinExamples, exampleInput, languageExamples } from "./examples.ts";
import { silentMistakes } from "./mistakes.ts";
import { opaBinary, opaOutcomes, ownOutcome } from "./opa.ts";
import { expressionProgram, input, ruleProgram } from "./programs.ts";

const LITERALS = { null: "null", boolean: "true", number: "1", string: '"a"', array: "[]", object: "{}", set: "set()" };

function opaBuiltins() {
  const { builtins } = JSON.parse(execFileSync(opaBinary, ["capabilities", "--current"], { encoding: "utf8" }));
  return builtins.filter(({ name }) => !name.startsWith("internal.") && name !== "assign");
}

/** Empty if the rules compile. */
function compileMessage(rules) {
  try {
    compile([`package p\n${rules}`]);
    return "";
  } catch (error) {
    return error.message;
  }
}

describe.runIf(available("OPA, named by TDFOPS_TEST_OPA", opaBinary))("OPA itself", { timeout: 120_000 }, () => {
  test.each([
    ["expressions", expressionProgram, []],
    ["rules", ruleProgram, ["rego_unsafe_var_error", "eval_conflict_error"]],
  ])("agrees on generated %s", (_, generator, codes) => {
    const programs = fc.sample(generator, { seed: 7, numRuns: 500 });
    const theirs = opaOutcomes(programs, input);

    for (const [index, rules] of programs.entries()) expect(ownOutcome(rules, input), rules).toEqual(theirs[index]);
    // Agreement would mean little if most programs were refused or undefined.
    expect(theirs.filter(({ value }) => value?.result !== undefined).length).toBeGreaterThan(programs.length / 2);
    expect(theirs.map(({ code }) => code)).toEqual(expect.arrayContaining(codes));
  });

  test("gives the results that our examples expect", () => {
    const examples = [
      ...languageExamples.map(([, rules, expected]) => [rules, expected]),
      ...builtinExamples.map(([term, expected]) => [`result := ${term}`, expected]),
    ];
    const theirs = opaOutcomes(
      examples.map(([rules]) => rules),
      exampleInput,
    );
    expect(theirs.map(({ code, value }, index) => [examples[index][0], code ?? value.result])).toEqual(examples);
  });

  test("refuses the mistakes that we refuse", () => {
    for (const [marked] of silentMistakes) {
      expect(opaOutcomes([marked.replace("→", "")], {})[0].code, marked).toMatch(/^rego_/);
    }
  });

  test("declares the types that we assume of built-ins", () => {
    const typesOf = ({ type, of }) => (type !== "any" ? [type] : (of?.flatMap(typesOf) ?? Object.keys(LITERALS)));
    // The compiler puts the annotation itself in the place of this call.
    const called = opaBuiltins().filter(({ name }) => name !== "rego.metadata.rule");
    const refusals = called.flatMap(({ name, decl: { args = [], result } }) => {
      const call = (place, literal) => `${name}(${args.map((_, index) => (index === place ? literal : "input"))})`;
      const bodies = [
        ...args.flatMap((declared, place) => typesOf(declared).map((type) => `_ = ${call(place, LITERALS[type])}`)),
        ...(result ? typesOf(result) : []).map((type) => `${call()} == ${LITERALS[type]}`),
      ];
      return bodies.filter((body) => /never equal|must be/.test(compileMessage(`p if { ${body} }`)));
    });
    expect(refusals).toEqual([]);
  });

  test("has no built-in that we lack, but those that we refuse by name", () => {
    const refused = opaBuiltins().flatMap(({ name, decl: { args = [] } }) => {
      const message = compileMessage(`result := ${name}(${args.map(() => "input").join()})`);
      if (message === "") return [];
      expect(message).toBe(`the built-in function ${name} is not available`);
      return [name.replace(/^graphql\..*/, "graphql.*")];
    });
    const excluded = ["graphql.*", "http.send", "net.lookup_ip_addr", "providers.aws.sign_req", "rego.parse_module"];
    expect([...new Set(refused)]).toEqual(excluded);
  });
});
