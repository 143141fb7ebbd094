import { type Closure, type Comprehension, isCallee, type Operation, type Procedure } from "../compile/ir.ts";
import { conflictError } from "../errors.ts";
import { checkSize, step } from "../limits.ts";
import { equal, isArray, RegoObject, RegoSet, someEntry, type Value, ValueMap } from "../values/value.ts";
import { applyModifier, invoke } from "./calls.ts";
import type { Context, Evaluator, Frame, Mock, Step } from "./context.ts";
import { someChild } from "./documents.ts";
import { TermCompiler } from "./terms.ts";

type OperationOf<Kind extends Operation["kind"]> = Operation & { readonly kind: Kind };

/** Calls `visit` with the results of each solution until it returns true. */
export type Solver = (context: Context, args: readonly Value[], visit: (results: Value[]) => boolean) => void;

const stop: Step = () => true;
const reportSolution: Step = (frame) => frame.onSolution(frame);

/** Turns operations into a chain of closures, each of which calls the next once for each way that it holds. */
export class BodyCompiler extends TermCompiler {
  procedure({ operations, results, slotCount }: Procedure): Solver {
    const run = this.chain(operations, reportSolution);
    const read = this.list(results);
    return (context, args, visit) => {
      const slots = new Array<Value>(slotCount);
      for (let index = 0; index < args.length; index++) slots[index] = args[index] as Value;
      run({ context, slots, onSolution: (frame) => visit(read(frame) as Value[]) });
    };
  }

  protected comprehension({ type, head, closure, at }: Comprehension): Evaluator {
    const run = this.closure(closure, reportSolution);
    const read = this.list(head);
    const collect = (frame: Frame, add: (results: Value[]) => void): void => {
      const onSolution: Step = (inner) => {
        add(read(inner) as Value[]);
        return false;
      };
      run({ context: frame.context, slots: frame.slots, onSolution });
    };
    if (type === "object") {
      return (frame) => {
        const object = RegoObject.of([]);
        collect(frame, (entry) => {
          const [key, value] = entry as [Value, Value];
          const held = object.get(key);
          if (held !== undefined && !equal(held, value)) throw conflictError("object keys must be unique", at);
          checkSize(object.set(key, value).size);
        });
        return object;
      };
    }
    return (frame) => {
      const items: Value[] = [];
      collect(frame, (results) => checkSize(items.push(results[0] as Value)));
      return type === "set" ? RegoSet.of(items) : items;
    };
  }

  private closure({ plan = [] }: Pick<Closure, "plan">, last: Step): Step {
    return this.chain(plan, last);
  }

  private chain(operations: readonly Operation[], last: Step): Step {
    return operations.reduceRight((next, operation) => this.operation(operation, next), last);
  }

  private operation(operation: Operation, next: Step): Step {
    const { at } = operation;
    switch (operation.kind) {
      case "test": {
        const evaluate = this.term(operation.term);
        return (frame) => {
          step(at);
          const value = evaluate(frame);
          return value !== undefined && value !== false && next(frame);
        };
      }
      case "match": {
        const [evaluate, matches] = [this.term(operation.term), this.pattern(operation.pattern)];
        return (frame) => {
          step(at);
          const value = evaluate(frame);
          return value !== undefined && matches(frame, value) && next(frame);
        };
      }
      case "not": {
        const holds = this.closure(operation.closure, stop);
        return (frame) => !holds(frame) && next(frame);
      }
      case "iterate":
        return this.iterate(operation, next);
      case "call":
        return this.call(operation, next);
      case "every":
        return this.every(operation, next);
      case "with":
        return this.with(operation, next);
    }
  }

  private iterate({ source, key, slot, at }: OperationOf<"iterate">, next: Step): Step {
    const [document, matches] = [this.document(source), this.pattern(key)];
    return (frame) =>
      someChild(document(frame), frame.context, (name, child) => {
        step(at);
        // Only a virtual reference reads this slot, and it expects a package there.
        frame.slots[slot] = child as Value;
        return matches(frame, name) && next(frame);
      });
  }

  private call({ callee, args, output, at }: OperationOf<"call">, next: Step): Step {
    const evaluate = this.list(args);
    const matches = output ? this.pattern(output) : (_: Frame, result: Value) => result !== false;
    const isRelation = callee.kind === "builtin" && callee.builtin.isRelation;
    return (frame) => {
      step(at);
      const values = evaluate(frame);
      const result = values && invoke(callee, values, frame.context, at);
      if (result === undefined) return false;
      if (isRelation) return someEntry(result, (_, row) => matches(frame, row) && next(frame));
      return matches(frame, result) && next(frame);
    };
  }

  private every({ domain, closure, at }: OperationOf<"every">, next: Step): Step {
    const [evaluate, holds] = [this.term(domain), this.closure(closure, stop)];
    const [keySlot, valueSlot] = closure.params.map(({ slot }) => slot) as [number, number];
    return (frame) => {
      step(at);
      const collection = evaluate(frame);
      if (!isArray(collection) && !(collection instanceof ValueMap)) return false;
      const hasException = someEntry(collection, (key, value) => {
        frame.slots[keySlot] = key;
        frame.slots[valueSlot] = value;
        return !holds(frame);
      });
      return !hasException && next(frame);
    };
  }

  private with({ modifiers, operations, at }: OperationOf<"with">, next: Step): Step {
    const changes = modifiers.map(({ target, value }) => {
      if (isCallee(value)) return { target, replacement: (): Mock => value };
      const evaluate = this.term(value);
      return { target, replacement: (frame: Frame): Mock => ({ kind: "value", value: evaluate(frame) as Value }) };
    });
    const run = this.chain(operations, reportSolution);
    return (frame) => {
      step(at);
      let { context } = frame;
      for (const { target, replacement } of changes) context = applyModifier(context, target, replacement(frame));
      // The rest of the body goes on in the outer frame, and so without the modifiers.
      return run({ context, slots: frame.slots, onSolution: () => next(frame) });
    };
  }
}
