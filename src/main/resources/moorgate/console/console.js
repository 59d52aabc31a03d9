// Every page works without this. It adds the buttons that copy, and / to search.
for (const button of document.querySelectorAll("[data-copy]")) {
  const text = button.previousElementSibling;
  button.hidden = false;
  button.addEventListener("click", async () => {
    let outcome = "Copied";
    try {
      await navigator.clipboard.writeText(text.textContent);
    } catch {
      getSelection().selectAllChildren(text);
      outcome = "Selected";
    }
    button.textContent = document.getElementById("announcement").textContent = outcome;
    setTimeout(() => (button.textContent = "Copy"), 1500);
  });
}

document.addEventListener("keydown", (event) => {
  const search = document.querySelector("input[type=search]");
  if (search && event.key === "/" && !event.target.matches("input")) {
    event.preventDefault();
    search.focus();
  }
});
