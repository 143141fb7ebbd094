import { parseError } from "../errors.ts";
import type { Body, Expression, Iteration, Literal, Modifier, Term } from "./ast.ts";
import { TermParser } from "./terms.ts";

/** The grammar of rule bodies and queries. */
export class BodyParser extends TermParser {
  /** Set by `import future.keywords.not`. */
  negatesBodies = false;

  /** Literals up to and including `close`, or else to the end of the text. */
  body(close?: string): Body {
    const atClose = (): boolean => (close === undefined ? this.peek().kind === "end" : this.at(close));
    if (atClose()) throw parseError("a body needs at least one expression", this.peek().at);
    const literals: Literal[] = [];
    do {
      literals.push(this.nested(() => this.literal()));
      if (!this.accept(";") && !atClose() && this.peek().gap !== "line") {
        throw this.unexpected(close === undefined ? 'a new line or ";"' : `a new line, ";" or "${close}"`);
      }
    } while (!atClose());
    this.next();
    return literals;
  }

  block(): Body {
    this.expect("{");
    return this.body("}");
  }

  literal(): Literal {
    const { at } = this.peek();
    const hasNot = this.acceptPrefix("not");
    const negated = hasNot && !this.negatesBodies;
    const expression = hasNot && this.negatesBodies ? this.negatedBody() : this.expression();
    if (negated && expression.kind !== "term" && expression.kind !== "unify") {
      const what = expression.kind === "assign" ? ":=" : expression.kind === "every" ? "every" : "some";
      throw parseError(`"not" cannot be applied to "${what}"`, at);
    }
    const modifiers: Modifier[] = [];
    while (this.accept("with")) {
      const target = this.reference();
      this.expect("as");
      modifiers.push({ target, value: this.term() });
    }
    return { at, expression, negated, modifiers };
  }

  /** `not["a"]` is a reference, like `not.a`. */
  private acceptPrefix(keyword: string): boolean {
    return !this.touches("[", 1) && this.accept(keyword);
  }

  private negatedBody(): Expression {
    if (this.at("{")) return { kind: "none", body: this.block() };
    const { at } = this.peek();
    return { kind: "none", body: [{ at, expression: this.expression(), negated: false, modifiers: [] }] };
  }

  private expression(): Expression {
    if (this.acceptPrefix("some")) return this.some();
    if (this.acceptPrefix("every")) {
      const iteration = this.iteration(this.operands());
      const misfit = [iteration.key, iteration.value].find((term) => term && term.kind !== "name");
      if (misfit) throw parseError('expected a variable after "every"', misfit.at);
      return { kind: "every", ...iteration, body: this.block() };
    }
    const left = this.looseTerm();
    if (this.accept(":=")) return { kind: "assign", left, right: this.looseTerm() };
    if (this.accept("=")) return { kind: "unify", left, right: this.looseTerm() };
    return { kind: "term", term: left };
  }

  private operands(): Term[] {
    const terms = [this.operand()];
    while (this.accept(",")) terms.push(this.operand());
    return terms;
  }

  private some(): Expression {
    const terms = this.operands();
    if (this.at("in")) return { kind: "some", ...this.iteration(terms) };
    const names = terms.map((term) => {
      if (term.kind !== "name") throw parseError('expected a variable after "some"', term.at);
      return term;
    });
    return { kind: "declare", names };
  }

  private iteration(terms: readonly Term[]): Iteration {
    if (terms[2]) throw parseError('expected at most a key and a value before "in"', terms[2].at);
    this.expect("in");
    return { key: terms.at(-2), value: terms.at(-1) as Term, domain: this.relation() };
  }
}
