import { type Location, parseError } from "../errors.ts";
import { quote } from "../values/format.ts";
import type { Comment } from "./ast.ts";

export const MAX_NESTING = 200;

export interface Token {
  /** A template string is `template`, then `string` tokens and braced expressions, then `template-end`. */
  readonly kind: "word" | "number" | "string" | "symbol" | "template" | "template-end" | "end";
  /** For a string, its value. */
  readonly text: string;
  readonly at: Location;
  /** What lies between the token before and this one. */
  readonly gap: "none" | "space" | "line";
}

export interface Scanned {
  readonly tokens: readonly Token[];
  readonly comments: readonly Comment[];
}

const PLAIN_TOKENS = [
  ["word", /[A-Za-z_]\w*/y],
  ["number", /(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?/y],
  ["symbol", /:=|[=!<>]=|[-+*/%&|=<>()[\]{},;:.]/y],
] as const;
const COMMENT = /#[^\r\n]*/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y;

class Scanner {
  readonly tokens: Token[] = [];
  readonly comments: Comment[] = [];
  private readonly source: string;
  private readonly module: number | undefined;
  private offset = 0;
  private line = 1;
  private lineStart = 0;

  constructor(source: string, module: number | undefined) {
    this.source = source.replace(/^\ufeff/, "");
    this.module = module;
  }

  /** Scans one token, or a whole template string, and returns the last token added. */
  next(nesting: number): Token {
    const gap = this.skipGap();
    const at = this.here();
    const first = this.source[this.offset];
    if (first === undefined) return this.add({ kind: "end", text: "", at, gap });
    if (first === '"' || first === "`") {
      this.offset++;
      const text = this.text(first, at, false);
      this.offset++;
      return this.add({ kind: "string", text, at, gap });
    }
    const delimiter = this.source[this.offset + 1];
    if (first === "$" && (delimiter === '"' || delimiter === "`")) {
      this.add({ kind: "template", text: "$", at, gap });
      return this.template(delimiter, at, nesting + 1);
    }
    for (const [kind, pattern] of PLAIN_TOKENS) {
      const text = this.take(pattern);
      if (text === undefined) continue;
      if (kind === "number" && (/^0\d/.test(text) || /\w/.test(this.source[this.offset] ?? ""))) {
        throw parseError("invalid number", at);
      }
      return this.add({ kind, text, at, gap });
    }
    const character = String.fromCodePoint(this.source.codePointAt(this.offset) as number);
    throw parseError(`unexpected character ${quote(character)}`, at);
  }

  private add(token: Token): Token {
    this.tokens.push(token);
    return token;
  }

  private here(): Location {
    return { module: this.module, line: this.line, column: this.offset - this.lineStart + 1 };
  }

  private take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    const text = pattern.exec(this.source)?.[0];
    this.offset += text?.length ?? 0;
    return text;
  }

  private advance(): void {
    if (this.source[this.offset++] !== "\n") return;
    this.line++;
    this.lineStart = this.offset;
  }

  private skipGap(): Token["gap"] {
    const { offset, line } = this;
    for (;;) {
      const character = this.source[this.offset];
      if (character === "#") this.comments.push({ at: this.here(), text: (this.take(COMMENT) as string).slice(1) });
      else if (character !== undefined && " \t\r\n".includes(character)) this.advance();
      else if (this.line > line) return "line";
      else return this.offset > offset ? "space" : "none";
    }
  }

  /** Reads up to the closing delimiter or, in a template, to an opening brace. */
  private text(delimiter: string, start: Location, isTemplate: boolean): string {
    const isRaw = delimiter === "`";
    let text = "";
    for (;;) {
      const character = this.source[this.offset];
      if (character === delimiter || (isTemplate && character === "{")) return text;
      if (character === undefined || (!isRaw && character === "\n")) throw parseError("unterminated string", start);
      if (isTemplate && this.source.startsWith("\\{", this.offset)) {
        text += "{";
        this.offset += 2;
      } else if (character === "\\" && !isRaw) {
        const sequence = this.take(ESCAPE);
        if (sequence === undefined) throw parseError("invalid escape; a `raw string` needs none", this.here());
        text += JSON.parse(`"${sequence}"`);
      } else {
        text += character;
        this.advance();
      }
    }
  }

  private template(delimiter: string, start: Location, nesting: number): Token {
    if (nesting > MAX_NESTING) throw parseError(`nested deeper than ${MAX_NESTING} levels`, start);
    this.offset += 2;
    for (;;) {
      this.add({ kind: "string", at: this.here(), text: this.text(delimiter, start, true), gap: "space" });
      if (this.source[this.offset] === delimiter) break;
      let open = 0;
      do {
        const { kind, text } = this.next(nesting);
        if (kind === "end") throw parseError("unterminated string", start);
        if (kind === "symbol") open += Number(text === "{") - Number(text === "}");
      } while (open > 0);
    }
    this.offset++;
    return this.add({ kind: "template-end", text: delimiter, at: this.here(), gap: "none" });
  }
}

export function scan(source: string, module: number | undefined): Scanned {
  const scanner = new Scanner(source, module);
  while (scanner.next(0).kind !== "end");
  return scanner;
}
