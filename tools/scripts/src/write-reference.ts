import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { REFERENCE_FOLDER, referencePages } from './reference-pages';

rmSync(REFERENCE_FOLDER, { recursive: true, force: true });
mkdirSync(REFERENCE_FOLDER, { recursive: true });
for (const [name, text] of referencePages()) writeFileSync(`${REFERENCE_FOLDER}/${name}`, text);
