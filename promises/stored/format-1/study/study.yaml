name: simulated
gwas: { path: gwas.tsv.gz }
ld_panel: panel
regions: regions.tsv
models:
  - { path: liver.db, context: liver, covariance: liver.txt.gz }
report: { gene_annotation: genes.tsv }
version: 1
finemap: { method: susie, L: 3, p_threshold: 0.5 }
ctwas: false
