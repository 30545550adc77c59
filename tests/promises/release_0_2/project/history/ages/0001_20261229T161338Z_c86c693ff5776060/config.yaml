seed: 3
analyses:
  main:
    data: counts.poxfit.json
    model: model.yaml
    provisional: 0 days
    detection_changes:
    - '2024-01-29'
    set: {}
    uncertain: {}
    loss: counts
    intervals: quick
    population: 200000.0
    strata:
      age:
        levels:
          child: 0.45
          adult: 0.55
        mixing:
        - - 12
          - 4
        - - 3.3
          - 7
        parameters:
          f:
          - 0.04
          - 0.01
    stages: []
