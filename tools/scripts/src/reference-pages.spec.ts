import { readFileSync, readdirSync } from 'node:fs';
import { REFERENCE_FOLDER, referencePages } from './reference-pages';

it('keeps docs/reference as `npm run reference` writes it', () => {
  const pages = readdirSync(REFERENCE_FOLDER).map((name) => [
    name,
    readFileSync(`${REFERENCE_FOLDER}/${name}`, 'utf8'),
  ]);
  expect(Object.fromEntries(pages)).toEqual(Object.fromEntries(referencePages()));
});
