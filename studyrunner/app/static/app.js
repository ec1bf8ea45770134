// The three things that a form can't do: send a file, show progress, and answer while one types.

for (const zone of document.querySelectorAll("[data-upload]")) {
  const input = zone.querySelector("input[type=file]");
  const status = zone.querySelector(".status");
  const send = async (file) => {
    if (!file) return;
    const query = new URLSearchParams({ name: file.name });
    for (const select of zone.querySelectorAll("select")) query.set(select.name, select.value);
    status.textContent = `Reading ${file.name}…`;
    let answer = { error: "The file couldn't be sent. Check that studyrunner is still running." };
    try {
      // A browser may miss a refusal that comes while it is sending, so the size is tried first.
      const size = await fetch(`/uploads/size?${query}&bytes=${file.size}`);
      answer = await size.json();
      if (size.ok) {
        answer = { error: "The file couldn't be sent. Close any program that has it open." };
        const sent = await fetch(`${zone.dataset.upload}?${query}`, { method: "PUT", body: file });
        answer = await sent.json();
      }
    } catch {}
    if (answer.next) location.assign(answer.next);
    else status.textContent = answer.error;
    status.classList.toggle("error", !answer.next);
    input.value = "";
  };
  input.addEventListener("change", () => send(input.files[0]));
  zone.addEventListener("dragover", (event) => event.preventDefault());
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    send(event.dataTransfer.files[0]);
  });
}

for (const bar of document.querySelectorAll("progress[data-state]")) {
  const look = async () => {
    const state = await fetch(bar.dataset.state).then((r) => r.json()).catch(() => ({}));
    if (!state.running) return location.reload();
    if (state.total) Object.assign(bar, { max: state.total, value: state.done });
    setTimeout(look, 300);
  };
  look();
}

for (const input of document.querySelectorAll("[data-matches]")) {
  let timer;
  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(async () => {
      const words = input.value;
      const answer = await fetch(`${input.dataset.matches}?${new URLSearchParams({ words })}`);
      const html = await answer.text(); // from our own template, which escapes the data
      if (answer.ok && words === input.value) input.closest("td").nextElementSibling.innerHTML = html;
    }, 400);
  });
}
