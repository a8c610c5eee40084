// The page in examples/blocklist, set up by the commands of its README.
const { execFileSync } = require('node:child_process');
const { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync } = require('node:fs');
const { join } = require('node:path');
const { ROOT, scratchDirectory } = require('../support');
const { serve } = require('./support/serve');
const { launchChromium } = require('./support/tools');

const scratch = scratchDirectory();
let browser, server, page;

beforeAll(async () => (browser = await launchChromium()));
afterAll(() => browser?.close());

beforeEach(async () => {
  cpSync(join(ROOT, 'examples', 'blocklist'), scratch(), {
    recursive: true,
    filter: (path) => !path.endsWith('node_modules'),
  });
  mkdirSync(scratch('node_modules'));
  symlinkSync(ROOT, scratch('node_modules', 'burr-ribbon'), 'junction');
  const [, build] = /^npx burr (.*)$/m.exec(readFileSync(scratch('README.md'), 'utf8'));
  const command = [join(ROOT, 'dist', 'bin', 'burr.js'), ...build.split(' ')];
  execFileSync(process.execPath, command, { cwd: scratch(), stdio: 'pipe' });
  server = await serve(scratch());
  page = await browser.newPage();
});
afterEach(async () => {
  await page?.close();
  server?.close();
});

async function verdictOn(text) {
  await page.getByLabel('Domain').fill(text);
  return page.getByRole('status').textContent();
}

test('tells listed domains from others', async () => {
  await page.goto(server.url);
  for (const domain of readFileSync(scratch('blocked.txt'), 'utf8').trim().split('\n')) {
    expect(await verdictOn(domain)).toBe(`${domain} is on the list.`);
  }
  expect(await verdictOn(' SPAM.example ')).toBe('spam.example is on the list.');
  expect(await verdictOn('example.org')).toBe('example.org is not on the list.');
  expect(await verdictOn('')).toMatch(/^\d+ domains in \d+ bytes/);
});

test('shows markup as text', async () => {
  await page.goto(server.url);
  expect(await verdictOn('<b>bold</b>')).toBe('<b>bold</b> is not on the list.');
  expect(await page.locator('b').count()).toBe(0);
});

test('says so if the list is missing', async () => {
  rmSync(scratch('blocked.burr'));
  await page.goto(server.url);
  await page.getByText('The list did not load: HTTP 404').waitFor();
  expect(await page.getByLabel('Domain').isDisabled()).toBe(true);
});
