import { pathToFileURL } from 'node:url';
import { type Page, chromium } from 'playwright-core';
import { findProgram } from './programs';

const OFFLINE = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'];

/** Opens a file in Chromium. Returns every console error, and every request for anything else. */
export async function inBrowser(path: string, visit: (page: Page) => Promise<void>): Promise<string[]> {
  const browser = await chromium.launch({ executablePath: findProgram('chromium'), args: OFFLINE });
  const url = pathToFileURL(path).href;
  const problems: string[] = [];
  try {
    const page = await browser.newPage({ offline: true });
    page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
    page.on('pageerror', (error) => problems.push(error.message));
    page.on(
      'request',
      (request) => request.url().startsWith(url) || /^(blob|data):/.test(request.url()) || problems.push(request.url()),
    );
    await page.goto(url);
    await visit(page);
  } finally {
    await browser.close();
  }
  return problems;
}
