about: A town's own model, with beds and a change on a date
disease: town fever
compartments:
  S: population - E - I
  E: 0
  I: {value: 5, range: [0.1, 1000]}
  R: 0
  D: 0
infected: [E, I]
parameters:
  population: 200000
  beta: {value: 0.3, range: [0.01, 2], prior: [0.1, 0.9], doubt: 0.05}
  sigma: 0.19
  gamma: 0.18
  f: {value: 0.02, range: [0, 1], unit: share}
  admitted: {value: 0.2, range: [0.01, 1], unit: share}
  cut: 0.1
let: {N: S + E + I + R}
flows:
  infection:
    {from: S, to: E, rate: beta * (1 - cut * step(2024-02-12)) * S * I / N, new_infection: true}
  onset: {from: E, to: I, rate: sigma * E}
  recovery: {from: I, to: R, rate: (1 - f) * gamma * I}
  death: {from: I, to: D, rate: f * gamma * I}
observe:
  cases: onset
  deaths: {flow: death, delay: {mean: 2, sd: 1}}
  in_hospital: {flow: onset, detection: admitted, stay: 4, about: people in hospital}
estimate: [beta, I, admitted]
levers:
  fewer_contacts: {about: contacts are cut by this share, scale: {beta: 1 - effort}}
sensitivity: {beta: 20%, gamma: 20%}
