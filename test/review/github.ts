import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { onTestFinished } from "vitest";

const BOT = { login: "github-actions[bot]", type: "Bot" };
/** Links name the repository by its id. */
const PAGES = "/repositories/1/issues/7/comments";
const FORBIDDEN = [403, { message: "Resource not accessible by integration" }];

/** A mock of GitHub's REST API for issue comments, as a workflow's token sees it. */
export async function github({ comments = [], readOnly = false, refusals = [] } = {}) {
  function answer({ method, url, headers }, sent) {
    if (headers.authorization !== "Bearer t") return [404, { message: "Not Found" }];
    const { pathname, searchParams } = new URL(url, apiUrl);
    if (pathname === "/user" || (readOnly && method !== "GET")) return FORBIDDEN;
    if (refusals.length > 0) return refusals.shift();
    const edited = comments.find(({ id }) => pathname === `/repos/o/r/issues/comments/${id}`);
    if (method === "PATCH" && edited) return [200, Object.assign(edited, sent)];
    if (!["/repos/o/r/issues/7/comments", PAGES].includes(pathname)) return [404, { message: "Not Found" }];
    if (method === "POST") return [201, comments[comments.push({ id: comments.length, user: BOT, ...sent }) - 1]];
    const [page, size] = [Number(searchParams.get("page") ?? 1), Math.min(searchParams.get("per_page") ?? 30, 100)];
    const last = Math.ceil(comments.length / size);
    const link = Object.entries({ prev: page - 1, next: page + 1, last, first: 1 })
      .filter(([, to]) => to >= 1 && to <= last && to !== page)
      .map(([rel, to]) => `<${apiUrl}${PAGES}?per_page=${size}&page=${to}>; rel="${rel}"`)
      .join(", ");
    return [200, comments.slice((page - 1) * size, page * size), link ? { link } : {}];
  }
  const server = createServer(async (request, response) => {
    const [status, body, headers] = answer(request, request.method === "GET" ? undefined : await json(request));
    response.writeHead(status, headers).end(JSON.stringify(body));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const apiUrl = `http://127.0.0.1:${server.address().port}`;
  return { comments, pull: { apiUrl, repository: "o/r", number: 7, token: "t" } };
}
