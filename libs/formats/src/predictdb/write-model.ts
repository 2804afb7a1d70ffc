import { writeFileSync } from 'node:fs';
import type { GeneModel } from './model';
import { loadSqlite } from './sqlite';

const SCHEMA = `
  CREATE TABLE weights (gene TEXT, rsid TEXT, varID TEXT, ref_allele TEXT, eff_allele TEXT, weight REAL);
  CREATE TABLE extra (
    gene TEXT, genename TEXT, gene_type TEXT, "n.snps.in.model" INTEGER,
    "pred.perf.R2" REAL, "pred.perf.pval" REAL, "pred.perf.qval" REAL, phi REAL
  );`;

/** Writes today's schema. `extra` gets a column `phi` only if some gene has one. */
export async function writePredictDb(path: string, genes: Iterable<GeneModel>): Promise<void> {
  const database = new (await loadSqlite()).Database();
  try {
    database.run(`${SCHEMA} BEGIN`);
    const addWeight = database.prepare('INSERT INTO weights VALUES (?, ?, ?, ?, ?, ?)');
    const addGene = database.prepare('INSERT INTO extra VALUES (?, ?, ?, ?, ?, ?, ?, ?)');
    let hasPhi = false;
    for (const { id, name, type, nSnpsInModel, r2, pValue, qValue, phi, weights } of genes) {
      addGene.run([id, name, type, nSnpsInModel ?? weights.length, r2, pValue, qValue, phi].map((v) => v ?? null));
      for (const { rsid, varId, otherAllele, effectAllele, weight } of weights)
        addWeight.run([id, rsid, varId ?? null, otherAllele, effectAllele, weight]);
      hasPhi ||= phi !== undefined;
    }
    database.run(hasPhi ? 'COMMIT' : 'ALTER TABLE extra DROP COLUMN phi; COMMIT');
    writeFileSync(path, database.export());
  } finally {
    database.close();
  }
}
