// Registers the service worker once the first chart is up, and offers a new version when one is ready.

const PATIENCE_MS = 10_000;

/** Resolves when the page has its first results, or when it has had time to, so that storing the site delays nothing. */
function firstChart() {
  return new Promise((resolve) => {
    const finish = () => {
      watcher.disconnect();
      resolve();
    };
    const look = () => document.querySelector(".chart-svg, main[data-state=done]") && finish();
    const watcher = new MutationObserver(look);
    watcher.observe(document.body, { childList: true, subtree: true, attributeFilter: ["data-state"] });
    setTimeout(finish, PATIENCE_MS);
    look();
  });
}

function offerUpdate(registration) {
  if (!registration.waiting || !navigator.serviceWorker.controller || document.querySelector(".update-notice")) return;
  const button = Object.assign(document.createElement("button"), { type: "button", textContent: "Reload" });
  button.addEventListener("click", () => registration.waiting?.postMessage("update"));
  const notice = Object.assign(document.createElement("p"), { className: "update-notice", role: "status" });
  notice.append("A new version of Folsom Lab is ready. ", button);
  document.body.prepend(notice);
}

async function workOffline(workers) {
  // When a new build takes over, every open tab of the old one has to follow.
  let controlled = Boolean(workers.controller);
  workers.addEventListener("controllerchange", () => {
    if (controlled) location.reload();
    controlled = true;
  });
  if (!controlled) await firstChart();
  const registration = await workers.register("./service-worker.js");
  const watch = () => registration.installing?.addEventListener("statechange", () => offerUpdate(registration));
  registration.addEventListener("updatefound", watch);
  watch();
  offerUpdate(registration);
}

try {
  await workOffline(navigator.serviceWorker);
} catch {
  // Plain HTTP, private windows and sandboxed frames have no service workers. The page then needs the network.
}
