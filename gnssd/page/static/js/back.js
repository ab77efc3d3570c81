// Back closes a dialog. Opening one adds an entry to the history, for Back to use up.

const openDialogs = () => [...document.querySelectorAll("dialog")].filter(({ open }) => open);

function addEntry() {
  if (openDialogs().length && !history.state?.isDialog) history.pushState({ isDialog: true }, "");
}

new MutationObserver(addEntry).observe(document.body, { subtree: true, attributeFilter: ["open"] });

addEventListener("popstate", () => {
  if (history.state?.isDialog) return; // Forward
  const dialogs = openDialogs();
  const topmost = dialogs.find((dialog) => dialog.contains(document.activeElement));
  if (dialogs.length) (topmost ?? dialogs.at(-1)).close();
  else history.back(); // the entry was of a dialog that has been closed in another way
});
