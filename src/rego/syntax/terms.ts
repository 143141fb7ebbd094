import { type Location, parseError, RegoError } from "../errors.ts";
import { parseNumber } from "../values/number.ts";
import { type Body, dottedName, type Literal, type Scalar, type Term } from "./ast.ts";
import { Cursor } from "./cursor.ts";

/** Each operator's built-in, from the loosest binding to the tightest. */
const LEVELS: readonly Readonly<Record<string, string>>[] = [
  { in: "internal.member_2" },
  { "==": "equal", "!=": "neq", "<": "lt", "<=": "lte", ">": "gt", ">=": "gte" },
  { "|": "or" },
  { "&": "and" },
  { "+": "plus", "-": "minus" },
  { "*": "mul", "/": "div", "%": "rem" },
];
const OPERATORS = new Map(
  LEVELS.flatMap((names, level) => Object.entries(names).map(([symbol, name]) => [symbol, { name, level }] as const)),
);
const ABOVE_MEMBERSHIP = 1;
const ABOVE_UNION = 3;

const CONSTANTS = new Map<string, Scalar>([
  ["null", null],
  ["true", true],
  ["false", false],
]);

/** The grammar of terms. Comprehensions and template strings hold literals, which the subclass parses. */
export abstract class TermParser extends Cursor {
  /** Brackets can be read in several ways; without a memo, nested ones would take exponential time. */
  private readonly brackets = new Map<number, { term: Term; end: number } | RegoError>();

  abstract literal(): Literal;
  abstract body(close: string): Body;

  atOperator(): boolean {
    return OPERATORS.has(this.peek().text) && this.at(this.peek().text);
  }

  term(minimumLevel = 0): Term {
    return this.infix(this.operand(), minimumLevel);
  }

  /** A term that stops before `in`. */
  relation(): Term {
    return this.term(ABOVE_MEMBERSHIP);
  }

  /** A term where no list surrounds it, so that a comma can only mean `key, value in collection`. */
  looseTerm(): Term {
    const key = this.relation();
    if (!this.at(",") || !this.keywords.has("in")) return this.infix(key, 0);
    const comma = this.next();
    const value = this.relation();
    if (!this.accept("in")) throw parseError('unexpected ","; a new line or ";" separates expressions', comma.at);
    const args = [key, value, this.relation()];
    return this.infix({ kind: "operator", name: "internal.member_3", args, at: key.at }, 0);
  }

  /** A name and the keys that follow it. */
  reference(): Term {
    const { kind, text, at } = this.peek();
    if (kind !== "word" || (this.atKeyword() && !this.touches("[", 1) && !this.atContainsCall())) {
      throw this.unexpected("a name");
    }
    this.next();
    return this.keys({ kind: "name", name: text, at });
  }

  list<Item>(close: string, item: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.accept(close)) {
      items.push(item());
      if (!this.at(close) && !this.accept(",")) throw this.unexpected(`"," or "${close}"`);
    }
    return items;
  }

  operand(): Term {
    return this.nested(() => {
      let term = this.keys(this.primary());
      while (this.touches("(")) {
        const name = dottedName(term);
        if (!name) throw parseError("only a function's name can be called", term.at);
        this.next();
        const args = this.list(")", () => this.term());
        const isEmptySet = name.join(".") === "set" && args.length === 0;
        const { at } = term;
        term = this.keys(isEmptySet ? { kind: "set", items: [], at } : { kind: "call", name, args, at });
      }
      return term;
    });
  }

  private atContainsCall(): boolean {
    return this.peek().text === "contains" && this.touches("(", 1);
  }

  private infix(first: Term, minimumLevel: number): Term {
    let left = first;
    while (this.atOperator()) {
      const operator = OPERATORS.get(this.peek().text);
      if (!operator || operator.level < minimumLevel) break;
      this.next();
      left = { kind: "operator", name: operator.name, args: [left, this.term(operator.level + 1)], at: left.at };
    }
    return left;
  }

  private keys(base: Term): Term {
    const path: Term[] = [];
    for (;;) {
      if (this.touches(".")) {
        this.next();
        const { kind, text, at, gap } = this.peek();
        if (kind !== "word" || gap !== "none") throw this.unexpected("a name after the dot");
        this.next();
        path.push({ kind: "scalar", value: text, at });
      } else if (this.touches("[")) {
        this.next();
        path.push(this.looseTerm());
        this.expect("]");
      } else return path.length === 0 ? base : { kind: "ref", base, path, at: base.at };
    }
  }

  private primary(): Term {
    const { kind, text, at } = this.peek();
    if (kind === "string") return { kind: "scalar", value: this.next().text, at };
    if (kind === "number") return { kind: "scalar", value: parseNumber(this.next().text), at };
    if (kind === "template") return this.template();
    if (this.at("[") || this.at("{")) return this.bracketed();
    if (this.accept("-")) {
      if (this.peek().kind === "number") return { kind: "scalar", value: parseNumber(`-${this.next().text}`), at };
      return { kind: "operator", name: "minus", args: [{ kind: "scalar", value: 0, at }, this.operand()], at };
    }
    if (this.accept("(")) {
      const term = this.looseTerm();
      this.expect(")");
      return term;
    }
    const constant = CONSTANTS.get(text);
    if (constant !== undefined && !this.touches("[", 1) && this.accept(text)) {
      return { kind: "scalar", value: constant, at };
    }
    if (kind !== "word") throw this.unexpected("a value");
    return this.reference();
  }

  private template(): Term {
    const { at } = this.next();
    const parts: (string | Literal)[] = [this.next().text];
    while (this.accept("{")) {
      const literal = this.literal();
      if (literal.negated || literal.expression.kind !== "term") {
        throw parseError("only a value can stand between the braces of a template string", literal.at);
      }
      this.expect("}");
      parts.push(literal, this.next().text);
    }
    this.next();
    return { kind: "template", parts, at };
  }

  private bracketed(): Term {
    const start = this.position;
    let known = this.brackets.get(start);
    if (!known) {
      try {
        const { text, at } = this.next();
        known = { term: text === "[" ? this.collection("array", at) : this.braced(at), end: this.position };
      } catch (error) {
        if (!(error instanceof RegoError)) throw error;
        known = error;
      }
      this.brackets.set(start, known);
    }
    if (known instanceof RegoError) throw known;
    this.position = known.end;
    return known.term;
  }

  private braced(at: Location): Term {
    if (this.accept("}")) return { kind: "object", entries: [], at };
    const start = this.position;
    const first = this.term(ABOVE_UNION);
    const endsEarly = !this.at(":") && !this.at("|");
    if (endsEarly) this.infix(first, 0);
    const type = this.at(":") ? "object" : "set";
    this.position = start;
    return this.collection(type, at);
  }

  /** `[a | b]` could also be a list that holds a union; it is a comprehension if it can be read as one. */
  private collection(type: "array" | "set" | "object", at: Location): Term {
    const close = type === "array" ? "]" : "}";
    const key = (): Term => {
      const term = this.term();
      this.expect(":");
      return term;
    };
    const listed = (): Term =>
      type === "object"
        ? { kind: type, entries: this.list(close, () => [key(), this.term()] as const), at }
        : { kind: type, items: this.list(close, () => this.term()), at };
    if (this.at(close)) return listed();

    const start = this.position;
    const head = type === "object" ? [key()] : [];
    const opensWithParenthesis = this.at("(");
    const value = this.term(ABOVE_UNION);
    const hasBar = this.at("|");
    const bodyStart = this.position + 1;
    this.position = start;
    if (!hasBar) return listed();
    const comprehension = (): Term => {
      this.position = bodyStart;
      return { kind: "comprehension", type, head: [...head, value], body: this.body(close), at };
    };
    const isBareOperation = value.kind === "operator" && !opensWithParenthesis;
    return isBareOperation ? this.either(listed, comprehension) : this.either(comprehension, listed);
  }
}
