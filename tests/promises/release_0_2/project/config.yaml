seed: 3
language: fr
analyses:
  districts:
    data: data/districts.csv
    location: all
    population: data/people.csv
    map: data/borders.geojson
    pool: true
    shared: [fatality]
    preset: clade_ii
    reporting_delay: {mean: 3, sd: 2}
    horizon: 8 weeks
    outlook: slows
    allocate: {doses: 5000, over: 2 weeks, avert: cases}
    stale_after: 9000 weeks
  ages:
    data: data/ages.csv
    columns: {series: {in_hospital: beds}}
    model: models/town.yaml
    population: 200000
    strata:
      age:
        levels: {child: 0.45, adult: 0.55}
        mixing: [[12, 4], [3.3, 7]]
        parameters: {f: [0.04, 0.01]}
    detection_changes: 2024-01-29
    horizon: 8 weeks
    capacity: {in_hospital: 60}
    stale_after: 9000 weeks
    stages: [backtest, scenarios, sensitivity]
    scenarios:
      distance: {levers: {fewer_contacts: 0.3}, cost: {per_week: 1000, once: 5000}}
    sensitivity: {draws: 50}
