(async () => {
  const unfold = (node) => {
    for (; node; node = node.parentElement) if (node.tagName === "DETAILS") node.open = true;
  };
  const followLink = () => unfold(document.getElementById(location.hash.slice(1)));
  addEventListener("hashchange", followLink);
  addEventListener("beforeprint", () => document.querySelectorAll("details").forEach(unfold));
  followLink();
  // Vega draws plain text, so titles get their subscripts afterwards.
  const symbol = new RegExp(document.body.dataset.symbols);
  const lowerSubscripts = (holder) => {
    for (const text of holder.querySelectorAll("svg text")) {
      const parts = text.children.length ? [] : text.textContent.split(symbol);
      if (parts.length < 2) continue;
      text.replaceChildren(...parts.map((part, index) => {
        if (index % 3 < 2) return part;
        const low = document.createElementNS(text.namespaceURI, "tspan");
        low.textContent = part;
        low.setAttribute("baseline-shift", "sub");
        low.setAttribute("font-size", "78%");
        return low;
      }));
    }
  };
  for (const holder of document.querySelectorAll(".chart")) {
    try {
      const spec = JSON.parse(holder.firstElementChild.textContent);
      await vegaEmbed(holder, spec, { renderer: "svg", actions: false });
      lowerSubscripts(holder);
      holder.addEventListener("change", () => setTimeout(lowerSubscripts, 100, holder));
    } catch (error) {
      holder.textContent = "This chart could not be drawn.";
      console.error(error);
    }
    // Let the page paint and scroll between charts.
    await new Promise((resume) => setTimeout(resume));
  }
  document.body.dataset.drawn = "all";
})();
