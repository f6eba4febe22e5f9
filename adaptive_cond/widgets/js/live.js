// The notebook's shell: anywidget's model holds the settings and the table.
import {mount} from "./mounting.js";

export function render({model, el}, explorer) {
  el.classList.add("ac-explorer");
  const shown = mount(el, explorer, {
    settings: () => model.get("settings"),
    table: () => model.get("table"),
    pending: () => model.get("pending"),
    change(changes) {
      model.set("request", {changes, at: Date.now()});
      model.save_changes();
    },
  });
  let due = false;  // the settings and their table arrive together, and are drawn once
  for (const name of ["settings", "table"]) {
    model.on(`change:${name}`, () => {
      if (!due) queueMicrotask(() => { due = false; shown.draw(); });
      due = true;
    });
  }
  model.on("change:pending", () => shown.mark());
}
