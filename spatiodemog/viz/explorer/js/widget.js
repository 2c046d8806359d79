// The entry point for anywidget, which keeps the choice of weights the same here and in Python.

export default {
  async render({ model, el }) {
    const host = el.appendChild(document.createElement("div"));
    host.dataset.lmSuppressShortcuts = "true"; // or JupyterLab may take keys typed here as commands
    const explorer = await mount(host, model.get("_data"), model.get("_assets"), (spec) => {
      model.set("spec", spec);
      model.save_changes();
    });
    const follow = () => explorer.choose(model.get("spec"));
    follow();
    model.on("change:spec", follow);
    return () => {
      model.off("change:spec", follow);
      explorer.close();
    };
  },
};
