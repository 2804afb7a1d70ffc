// The page's script. The address names what is shown (#locus=ID, #methods), so that each view has a link.
import type { LocusCore, Report, StudyLocus, TwasLocus } from '../explorer/data';
import { type Child, choices, html, panel, showTip } from './dom';
import { methodsPanels, overviewPanels } from './overview';
import { studyLocusPanels } from './study-locus';
import { locusLink } from './table';
import { twasLocusPanels } from './twas-locus';

const embedded = (id: string): string => document.getElementById(id)?.textContent ?? '';
const report = JSON.parse(embedded('report')) as Report;
const TABS =
  report.kind === 'study' ? ['Overview', ...(report.loci.length ? ['Loci'] : []), 'Methods'] : ['Results', 'Methods'];
const TWAS_METHODS =
  'A gene belongs to a locus if it has its chromosome and trait and lies wholly in its window. It is drawn if it is significant, or if a known variant in the window names it. The index gene is the drawn gene with the least p, and the index variant the model variant with the least p. The panels follow LocusXcanR (Tapia et al. 2021, bioRxiv 2021.02.23.432444).';

/** The report's maker wrote this HTML; it is not data. */
const ownHtml = (source: string): Node => document.createRange().createContextualFragment(source);

async function unpackLocus(index: number): Promise<LocusCore> {
  const bytes = Uint8Array.from(atob(embedded(`locus-${index}`)), (byte) => byte.charCodeAt(0));
  const locus = (await new Response(
    new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip')),
  ).json()) as LocusCore;
  const { pos } = locus.variants;
  for (let j = 1; j < pos.length; j++) pos[j] += pos[j - 1];
  return locus;
}

const menu = html('select', { 'aria-label': 'Locus' }, ...report.loci.map(({ label }) => html('option', {}, label)));
const [tabs, content] = [html('nav'), html('main')];
let isConditional = false;
let turn = 0;

const conditionalSwitch = choices('p-values of genes', ['Marginal', 'Conditional'], (index) => {
  isConditional = index === 1;
  void show();
});

function openTab(name: string): void {
  const locus = report.loci.at(menu.selectedIndex);
  location.hash = name === 'Methods' ? 'methods' : name === 'Overview' || !locus ? 'overview' : locusLink(locus.id);
}

async function panelsOf(tab: string): Promise<Child[]> {
  if (report.kind === 'study') {
    if (tab !== 'Loci') return tab === 'Methods' ? methodsPanels(report) : overviewPanels(report);
    return studyLocusPanels({ report, isConditional, locus: (await unpackLocus(menu.selectedIndex)) as StudyLocus });
  }
  if (tab === 'Methods')
    return [
      ownHtml(report.html.methods),
      panel('How the page is made', undefined, [], html('p', { class: 'prose' }, TWAS_METHODS)),
    ];
  if (!report.loci.length) return [panel('No loci', 'No row of the TWAS results defines a locus.', [])];
  return [
    ...twasLocusPanels({ report, isConditional, locus: (await unpackLocus(menu.selectedIndex)) as TwasLocus }),
    ownHtml(report.html.footer),
  ];
}

async function show(): Promise<void> {
  const ownTurn = ++turn;
  const locus = report.loci.findIndex(({ id }) => locusLink(id) === location.hash);
  if (locus >= 0) menu.selectedIndex = locus;
  const tab = location.hash === '#methods' ? 'Methods' : locus >= 0 && report.kind === 'study' ? 'Loci' : TABS[0];
  const panels = await panelsOf(tab);
  if (ownTurn !== turn) return;
  for (const each of tabs.querySelectorAll('button')) each.setAttribute('aria-pressed', `${each.textContent === tab}`);
  menu.hidden = !report.loci.length || (tab !== 'Loci' && tab !== 'Results');
  conditionalSwitch.hidden = menu.hidden || !report.hasConditional;
  showTip();
  // The page keeps its height until the figures are drawn, so that a change of locus does not scroll it.
  const isSameTab = content.dataset.tab === tab;
  content.style.minHeight = isSameTab ? `${content.offsetHeight}px` : '';
  content.replaceChildren(...panels.filter((child) => child !== false && child !== undefined));
  Object.assign(content.dataset, { tab, locus: menu.hidden ? '' : report.loci[menu.selectedIndex].id });
  if (!isSameTab) scrollTo(0, 0);
  requestAnimationFrame(() => (content.style.minHeight = ''));
}

tabs.append(choices('Sections', TABS, (index) => openTab(TABS[index])));
menu.addEventListener('change', () => openTab('Loci'));
addEventListener('hashchange', () => void show());
const header = html(
  'header',
  {},
  html('h1', {}, report.title),
  html('p', { class: 'note' }, report.subtitle),
  report.kind === 'twas' && ownHtml(report.html.header),
);
document.body.prepend(header, html('div', { class: 'bar' }, tabs, menu, conditionalSwitch), content);
void show();
