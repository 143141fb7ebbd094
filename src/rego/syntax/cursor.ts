import { comesAfter, parseError, RegoError } from "../errors.ts";
import { step } from "../limits.ts";
import { quote } from "../values/format.ts";
import type { Syntax } from "./ast.ts";
import { MAX_NESTING, type Token } from "./scanner.ts";

const KEYWORDS = ["package", "import", "as", "default", "else", "not", "with", "some", "null", "true", "false"];

/** Keywords in v1; in v0, only once imported. */
export const FUTURE_KEYWORDS = ["in", "every", "if", "contains"];

export const unimportedKeywordError = ({ text, at }: Token): RegoError =>
  parseError(`"${text}" belongs to Rego v1; import future.keywords to use it beside the older syntax`, at);

/** Of two ways to read the same text, the one that got further is more likely what was meant. */
export const furthest = (first: RegoError, second: RegoError): RegoError =>
  comesAfter(second, first) ? second : first;

/** A position in a list of tokens, and the keywords that are in force there. */
export class Cursor {
  readonly keywords: Set<string>;
  position = 0;
  private readonly tokens: readonly Token[];
  private nesting = 0;

  constructor(tokens: readonly Token[], syntax: Syntax) {
    this.tokens = tokens;
    this.keywords = new Set(syntax === "v1" ? [...KEYWORDS, ...FUTURE_KEYWORDS] : KEYWORDS);
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.max(0, Math.min(this.position + ahead, this.tokens.length - 1))] as Token;
  }

  next(): Token {
    const token = this.peek();
    step(token.at);
    this.position++;
    return token;
  }

  /** A keyword that starts a reference, as in `default.timeout`, is a plain name. */
  atKeyword(): boolean {
    const { kind, text } = this.peek();
    return kind === "word" && this.keywords.has(text) && !this.touches(".", 1);
  }

  /** Whether the next token is this symbol or keyword. */
  at(text: string): boolean {
    const token = this.peek();
    return token.text === text && (token.kind === "symbol" || this.atKeyword());
  }

  /** Whether a symbol follows with no space before it. */
  touches(symbol: string, ahead = 0): boolean {
    const { kind, text, gap } = this.peek(ahead);
    return kind === "symbol" && text === symbol && gap === "none";
  }

  accept(text: string): boolean {
    const found = this.at(text);
    if (found) this.next();
    return found;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(quote(text));
  }

  unexpected(wanted: string): RegoError {
    const { kind, text, at } = this.peek();
    const described = kind === "end" ? "the end of the text" : kind === "string" ? "a string" : quote(text);
    const missing = [this.peek(), this.peek(-1)].find((token) => this.isUnimportedKeyword(token));
    if (missing) return unimportedKeywordError(missing);
    return parseError(`expected ${wanted}, found ${this.atKeyword() ? "the keyword " : ""}${described}`, at);
  }

  isUnimportedKeyword({ kind, text }: Token): boolean {
    return kind === "word" && FUTURE_KEYWORDS.includes(text) && !this.keywords.has(text);
  }

  nested<Result>(parse: () => Result): Result {
    if (this.nesting >= MAX_NESTING) throw parseError(`nested deeper than ${MAX_NESTING} levels`, this.peek().at);
    this.nesting++;
    try {
      return parse();
    } finally {
      this.nesting--;
    }
  }

  /** Parses the first way or, failing that, the second. */
  either<Result>(first: () => Result, second: () => Result): Result {
    const start = this.position;
    let failure: RegoError | undefined;
    for (const parse of [first, second]) {
      this.position = start;
      try {
        return parse();
      } catch (error) {
        if (!(error instanceof RegoError)) throw error;
        failure = failure ? furthest(failure, error) : error;
      }
    }
    throw failure;
  }
}
