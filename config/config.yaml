# What plain `snakemake` and `make` run. The experiment itself is in each study file.
out: results
audit: true  # also set the papers' numbers beside ours
studies:
  - config/studies/mat.yaml
  - config/studies/raft.yaml
  - config/studies/plate_paper.yaml
  - config/studies/graded_kernel.yaml
  - config/studies/klein_snitko.yaml
  - config/studies/graded_elastic.yaml
  - config/studies/void_paper.yaml
  - config/studies/sinkhole.yaml
  - config/studies/sinkhole_risk.yaml
  - config/studies/grounds_compared.yaml
  - config/studies/half_plane_paper.yaml
  - config/studies/stress_bulbs.yaml
  - config/studies/assumed_reaction.yaml
  - config/studies/measured_beam.yaml
  # More examples, left out to keep `make` short:
  # - config/studies/column_group.yaml
  # - config/studies/crane_pad.yaml
  # - config/studies/floor_slab.yaml
  # - config/studies/layered_raft.yaml
  # - config/studies/lift_off.yaml
  # - config/studies/spring_modulus.yaml
  # - config/studies/tank.yaml
