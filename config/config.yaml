# What plain `snakemake` and `make` run. The experiment itself is in each study file.
out: results
audit: true  # also set the papers' numbers beside ours
studies:  # few enough for two minutes on two cores; `soilsweep new` lists every example
  - config/studies/mat.yaml
  - config/studies/raft.yaml
  - config/studies/sinkhole.yaml
  - config/studies/sinkhole_risk.yaml
  # One for each of the five papers:
  - config/studies/plate_paper.yaml
  - config/studies/half_plane_paper.yaml
  - config/studies/graded_kernel.yaml
  - config/studies/assumed_reaction.yaml
  - config/studies/void_paper.yaml
