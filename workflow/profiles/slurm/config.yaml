# poxfit run --profile slurm. Needs: pip install snakemake-executor-plugin-slurm
executor: slurm
jobs: 50
# The most cores that one submission asks for.
cores: 2
latency-wait: 60
keep-going: true
rerun-incomplete: true

# Jobs take seconds, so an analysis's stages go as one submission, and the last three as another.
groups:
  incidence: analysis
  fit: analysis
  answer: analysis
  history: analysis
  backtest: analysis
  scenarios: analysis
  sensitivity: analysis
  capacity: analysis
  figures: analysis
  summary: report
  brief: report
  report: report

# default-resources:
#   slurm_partition: short
#   slurm_account: epi
