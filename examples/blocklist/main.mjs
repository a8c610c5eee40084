import { Filter } from 'burr-ribbon/reader';

const input = document.querySelector('input');
const output = document.querySelector('output');

function check(blocked) {
  const domain = input.value.trim().toLowerCase();
  const listed = domain !== '' && blocked.has(domain);
  output.classList.toggle('listed', listed);
  // As text, never as HTML: it is whatever the user typed.
  output.textContent = domain
    ? `${domain} is ${listed ? 'on' : 'not on'} the list.`
    : `${blocked.size} domains in ${blocked.byteLength} bytes. What you type stays in this page.`;
}

try {
  const response = await fetch('blocked.burr');
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  const blocked = Filter.fromBuffer(await response.arrayBuffer());
  input.addEventListener('input', () => check(blocked));
  input.disabled = false;
  check(blocked);
} catch (error) {
  output.textContent = `The list did not load: ${error.message}`;
}
