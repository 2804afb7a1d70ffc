import { describeOut, flagsOf } from '@locusmesh/cli/flags';
import { type MethodShape, methodShapes } from '@locusmesh/contracts';
import { leavesOf } from '@locusmesh/runtime';

export const REFERENCE_FOLDER = 'docs/reference';

const row = (...cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;

function renderPage(method: MethodShape): string {
  const outHelp = describeOut(method);
  return [
    '<!-- Generated from proto/ by `npm run reference`. -->',
    `# locusmesh ${method.command}\n\n${method.help}\n`,
    `    locusmesh ${method.command} ${method.example}\n`,
    `The RPC is \`${method.rpc}\`.\n`,
    row('flag', 'field', 'meaning'),
    row('---', '---', '---'),
    ...flagsOf(method).map(({ spellings, field, placeholder, description }) => {
      const usage = field.positional ? spellings[0] : `${spellings[0]} ${placeholder}`.trim();
      return row(`\`${usage}${field.collection ? '…' : ''}\``, `\`${field.name}\``, description);
    }),
    ...(outHelp ? [row('`--out DIR`', '', outHelp)] : []),
    `\n## ${method.summaryFile}\n`,
    row('key', 'meaning'),
    row('---', '---'),
    ...leavesOf(method.response).map(({ field }) => row(`\`${field.jsonKey}\``, field.help)),
    `${row('`warnings`', 'The warnings that the command gave.')}\n`,
  ].join('\n');
}

/** The text of each method's reference page, by its file name. */
export function referencePages(): Map<string, string> {
  const methods = methodShapes.filter(({ internal }) => !internal);
  return new Map(methods.map((method) => [`${method.command.replaceAll(' ', '-')}.md`, renderPage(method)]));
}
