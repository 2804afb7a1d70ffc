// What programs may rely on beside the RPCs, as one line for each thing.
import { resolve } from 'node:path';
import ts from 'typescript';
import { outlineOf } from '@locusmesh/cli/outline';
import { buildProgram } from '@locusmesh/cli/program';
import { methodShapes } from '@locusmesh/contracts';
import { studySchema } from '@locusmesh/coordinator-service/schema';
import { type Plain, leavesOf } from '@locusmesh/runtime';
import { compilerOptions } from '../compiler-options';
import { publicEntries } from '../manifest';

async function commandLines(): Promise<string[]> {
  const [program] = await buildProgram([], new URL(import.meta.url));
  return outlineOf(program).flatMap(({ name, words, flags }) => {
    const spelt = flags.flatMap(({ spellings, choices }) => [
      ...spellings,
      ...choices.map((choice) => `${spellings[0]} ${choice}`),
    ]);
    return [...words, ...spelt].map((part) => ['command', name, part].filter(Boolean).join(' '));
  });
}

function summaryLines(): string[] {
  return methodShapes
    .filter(({ internal }) => !internal)
    .flatMap(({ command, response }) => leavesOf(response).map(({ field }) => `summary ${command} ${field.jsonKey}`));
}

/** The keys of a JSON Schema and of all that it holds, with dots between the levels. */
function keysIn(schema: unknown, prefix: string): string[] {
  if (typeof schema !== 'object' || !schema) return [];
  const { properties = {}, ...others } = schema as { properties?: Plain };
  return [
    ...Object.entries(properties).flatMap(([key, inner]) => [prefix + key, ...keysIn(inner, `${prefix}${key}.`)]),
    ...Object.entries(others).flatMap(([keyword, inner]) => (keyword === 'default' ? [] : keysIn(inner, prefix))),
  ];
}

const isPrivate = ({ valueDeclaration }: ts.Symbol): boolean =>
  valueDeclaration !== undefined && Boolean(ts.getCombinedModifierFlags(valueDeclaration) & ts.ModifierFlags.Private);

/** Each export, and the members of those that are classes or interfaces. */
function exportLines(): string[] {
  const program = ts.createProgram(Object.values(publicEntries).map((path) => resolve(path)), compilerOptions());
  const checker = program.getTypeChecker();
  return Object.entries(publicEntries).flatMap(([entry, path]) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(resolve(path)) as ts.SourceFile) as ts.Symbol;
    return checker.getExportsOfModule(module).flatMap((exported) => {
      const type = checker.getDeclaredTypeOfSymbol(checker.getAliasedSymbol(exported));
      const members = type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection) ? type.getProperties() : [];
      const names = members.filter((member) => !isPrivate(member)).map(({ name }) => `${exported.name}.${name}`);
      return [exported.name, ...names].map((name) => `export ${entry} ${name}`);
    });
  });
}

export async function surfaceLines(): Promise<string[]> {
  const studyKeys = keysIn(studySchema(), 'study ').filter((line) => !line.includes('-'));
  return [...new Set([...(await commandLines()), ...summaryLines(), ...studyKeys, ...exportLines()])].sort();
}
