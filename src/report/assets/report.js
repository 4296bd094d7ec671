/* global document, getSelection */
// Runs in the report. Text from the table reaches the page only as text nodes.
const byId = (id) => document.getElementById(id);
const topics = JSON.parse(byId('topics').textContent);
const dialog = byId('context');

function element(name, ...children) {
  const node = document.createElement(name);
  node.append(...children);
  return node;
}

function showContext({ term, detail, excerpts, sql }) {
  const items = excerpts.map(([before, match, after, origin]) =>
    element('li', element('p', before, match && element('mark', match), after), element('small', origin)),
  );
  byId('context-term').textContent = term;
  byId('context-detail').textContent = detail;
  byId('context-excerpts').replaceChildren(
    ...(items.length > 0 ? items : [element('li', 'No passage was found.')]),
  );
  byId('context-more').hidden = sql === null;
  dialog.querySelector('code').textContent = sql;
  dialog.showModal();
}

async function copySql(button) {
  const code = button.parentElement.querySelector('code');
  try {
    await navigator.clipboard.writeText(code.textContent);
    button.textContent = 'Copied';
  } catch {
    // Previews in mail programs withhold the clipboard.
    getSelection().selectAllChildren(code);
    button.textContent = 'Selected';
  }
  setTimeout(() => (button.textContent = 'Copy SQL'), 2000);
}

document.addEventListener('click', ({ target }) => {
  const button = target.closest('button');
  if (target === dialog) dialog.close();
  else if (button?.dataset.topic) showContext(topics[button.dataset.topic]);
  else if (button?.matches('.copy')) copySql(button);
});
