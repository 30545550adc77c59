seed: 3
analyses:
  main:
    data: counts.csv
    location: North
    model: model.yaml
    preset: clade_ii
    provisional: 0 days
    reporting_delay:
      mean: 3.0
      sd: 2.0
    detection_changes: []
    set: {}
    uncertain: {}
    loss: counts
    intervals: quick
    population: 200000.0
    stages: []
