// The console's calls on the fleet's HTTP API, the same that any other client makes.

const CALLS = {
  amend: ["PATCH", "orders/ID"],
  cancel: ["DELETE", "orders/ID"],
  locate: ["POST", "orders/ID/locate"],
  submit: ["POST", "orders"],
  resubmit: ["POST", "orders?again=true"],
  withdraw: ["POST", "uavs/ID/withdraw"],
  remove: ["POST", "uavs/ID/withdraw?gone=true"],
  restore: ["POST", "uavs/ID/restore"],
  close: ["POST", "stations/ID/close"],
  reopen: ["POST", "stations/ID/reopen"],
  restrict: ["PUT", "closures/ID"],
  restrictByFile: ["POST", "closures/ID/file"],
  lift: ["DELETE", "closures/ID"],
};

/** It comes in the address, and is kept for this tab, out of sight and of the history. */
export function ownToken() {
  const given = new URLSearchParams(location.hash.slice(1)).get("token");
  if (given) {
    sessionStorage.setItem("token", given);
    history.replaceState(null, "", location.pathname);
  }
  addEventListener("hashchange", () => location.reload());
  return sessionStorage.getItem("token");
}

/** Gives `accepted` and `detail`, and for an order its `answer`. With a file, the rest is a query. */
export async function callApi(token, action, id, body) {
  const [[method, path], { file, ...rest }] = [CALLS[action], body ?? {}];
  const query = file ? `?${new URLSearchParams(Object.entries(rest).filter(([, v]) => v))}` : "";
  const type = file ? "application/octet-stream" : "application/json";
  try {
    const response = await fetch(`v1/${path.replace("ID", encodeURIComponent(id))}${query}`, {
      method,
      headers: { "Content-Type": type, Authorization: `Bearer ${token}` },
      body: file ?? (body && JSON.stringify(body)),
    });
    if (response.status === 401)
      return { accepted: false, detail: "Open the address that the fleet printed last." };
    const reply = await response.json();
    return { ...reply, accepted: response.ok && !["no", "cancelled"].includes(reply.answer) };
  } catch {
    return { accepted: false, detail: "The dashboard does not answer. It is safe to try again." };
  }
}
