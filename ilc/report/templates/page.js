(async () => {
  const unfold = (node) => {
    for (; node; node = node.parentElement) if (node.tagName === "DETAILS") node.open = true;
  };
  const followLink = () => unfold(document.getElementById(location.hash.slice(1)));
  addEventListener("hashchange", followLink);
  addEventListener("beforeprint", () => document.querySelectorAll("details").forEach(unfold));
  followLink();
  for (const holder of document.querySelectorAll(".chart")) {
    try {
      const spec = JSON.parse(holder.firstElementChild.textContent);
      await vegaEmbed(holder, spec, { renderer: "svg", actions: false });
    } catch (error) {
      holder.textContent = "This chart could not be drawn.";
      console.error(error);
    }
    // Let the page paint and scroll between charts.
    await new Promise((resume) => setTimeout(resume));
  }
  document.body.dataset.drawn = "all";
})();
