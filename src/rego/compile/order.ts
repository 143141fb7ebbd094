import { comesAfter, RegoError } from "../errors.ts";
import { charge, step } from "../limits.ts";
import type { Closure, Expression, Operation, Variable } from "./ir.ts";
import { ExpressionPlan } from "./plan-expression.ts";
import type { Scope } from "./scope.ts";
import { allExpressions, ownClosures, ownVariables } from "./variables.ts";

/** Other languages' constants, which here are variables like any other. */
const MISSPELT_CONSTANT = /^(?:true|false|null|nil|none|undefined)$/i;

function unsafeCause(name: string, { negated }: Expression): string {
  if (MISSPELT_CONSTANT.test(name)) return "the constants are true, false and null";
  return negated ? 'nothing outside the "not" gives it a value' : "nothing gives it a value";
}

/** Blames a variable that no waiting expression would assign, since the others only wait for that one. */
function unsafeError(waiting: readonly Expression[], bound: ReadonlySet<Variable>): RegoError {
  const unbound = waiting.flatMap((expression) =>
    ownVariables(expression)
      .filter((variable) => variable.name !== undefined && !bound.has(variable))
      .map((variable) => ({ variable, expression })),
  );
  const assigned = new Set(waiting.map((expression) => expression.kind === "unify" && expression.left));
  const blamed = unbound.find(({ variable }) => !assigned.has(variable)) ?? unbound[0];
  const expression = blamed?.expression ?? (waiting[0] as Expression);
  const { name = "_", at: firstUse } = blamed?.variable ?? { at: expression.at };
  const at = comesAfter(firstUse, expression.at) ? firstUse : expression.at;
  return new RegoError("rego_unsafe_var_error", `var ${name} is unsafe: ${unsafeCause(name, expression)}`, at);
}

/**
 * Orders a body so that each expression runs once its inputs are bound, keeping the written order where it can.
 * `outer` holds the variables of the enclosing bodies that this one uses.
 */
export function orderBody(closure: Closure, scope: Scope, outer: readonly Variable[] = []): readonly Operation[] {
  const bound = new Set([...outer, ...closure.params]);
  const visible = new Set([...bound, ...closure.body.flatMap(ownVariables)]);
  const operations: Operation[] = [];

  const schedule = (expression: Expression): boolean => {
    step(expression.at);
    charge(8);
    const inner = ownClosures(expression).map((nested) => ({
      nested,
      captured: allExpressions(nested)
        .flatMap(ownVariables)
        .filter((variable) => visible.has(variable)),
    }));
    if (!inner.every(({ captured }) => captured.every((variable) => bound.has(variable)))) return false;
    const plan = new ExpressionPlan(bound, scope, expression.at);
    const planned = plan.build(expression);
    if (!planned) return false;
    for (const { nested, captured } of inner) nested.plan = orderBody(nested, scope, captured);
    for (const variable of plan.binds) bound.add(variable);
    operations.push(...planned);
    return true;
  };

  for (let waiting = closure.body; waiting.length > 0; ) {
    const remaining = waiting.filter((expression) => !schedule(expression));
    if (remaining.length === waiting.length) throw unsafeError(waiting, bound);
    waiting = remaining;
  }
  return operations;
}
