import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import GithubSlugger from "github-slugger";
import { expect, test } from "vitest";
import { root } from "../support/requirements.ts";
import { pages } from "./pages.ts";

function linksOn(page) {
  const relative = page.all("link", "image").filter(({ href }) => !URL.canParse(href));
  return relative.map(({ href }) => {
    const [file, anchor] = href.split("#");
    return { href, anchor, path: file ? posix.join(posix.dirname(page.path), file) : page.path };
  });
}

function anchorsAt(path) {
  const slugger = new GithubSlugger();
  const headings = pages.find((page) => page.path === path)?.all("heading") ?? [];
  return headings.map(({ text }) => slugger.slug(text));
}

const leadsSomewhere = ({ path, anchor }) => (anchor ? anchorsAt(path).includes(anchor) : existsSync(join(root, path)));

test.each(pages)("each link in $path leads to a file or a heading", (page) => {
  expect(linksOn(page).filter((link) => !leadsSomewhere(link))).toEqual([]);
});

test("the README lists every page", () => {
  const [readme, ...manual] = pages;
  const listed = linksOn(readme).map(({ path }) => path);
  expect(manual.map(({ path }) => path).filter((path) => !listed.includes(path))).toEqual([]);
});
