/** Requests to the board's server. */

const token = new URLSearchParams(location.hash.slice(1)).get("token") ?? "";
const LOST =
  "The board's server does not answer. Your edits are kept: run fgsp board again, and open the address that it prints.";

export class Refusal extends Error {
  /**
   * @param {string} message
   * @param {number} status 0 if the server did not answer.
   */
  constructor(message, status) {
    super(message);
    this.status = status;
  }

  /** Whether nothing more can be done from this page. */
  get isLost() {
    return this.status === 0 || this.status === 403;
  }
}

/** @type {(route: string, body: object) => Promise<Response>} */
async function post(route, body) {
  const headers = { "Content-Type": "application/json", Authorization: `Bearer ${token}` };
  const response = await fetch(`/api/${route}`, {
    method: "POST",
    headers,
    body: JSON.stringify(body),
  }).catch(() => null);
  if (!response) throw new Refusal(LOST, 0);
  if (response.ok) return response;
  const answer = await response.json().catch(() => ({ error: `The server answered ${response.status}.` }));
  throw new Refusal(answer.error, response.status);
}

/** @type {(route: string, body?: object) => Promise<any>} */
export async function ask(route, body = {}) {
  return (await post(route, body)).json();
}

/** @param {string} kind */
export async function download(kind) {
  const response = await post("download", { kind });
  const link = document.createElement("a");
  link.download = decodeURIComponent(response.headers.get("Content-Disposition")?.split("''")[1] ?? kind);
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  URL.revokeObjectURL(link.href);
  return link.download;
}
