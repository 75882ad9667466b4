# John F. Kennedy International, New York.
# Fix positions: FAA NASR, 2023-09-07. Routes: the first fix of the FAA's preferred route, then
# those of its coded departure routes. Both by way of the open-source simulator mmp/vice.
# The grouping in gates and the choice of departure runways are assumed.
code: JFK
runways:
  - {name: 4L, preferred_fix: MERIT}
  - {name: 31L, preferred_fix: RBV}
# Fitted to the US Bureau of Transportation Statistics' departures of five carriers on 1 to 21
# December 2023, by `pathfinder-sim calibrate FILE --airport JFK`. The buffer gives 35 departures
# an hour (95% interval 26 to 72): an effective rate, not a capacity. See docs/calibration.md.
roll_buffer_s: 145
taxi_min:
  distribution: empirical
  values: [9.9, 11.2, 12.0, 12.7, 13.2, 13.6, 14.0, 14.4, 14.7, 15.0, 15.3, 15.6, 15.9, 16.2,
    16.5, 16.8, 17.1, 17.4, 17.7, 17.9, 18.2, 18.6, 18.9, 19.3, 19.7, 20.1, 20.6, 21.1, 21.7,
    22.2, 22.9, 23.5, 24.3, 25.3, 26.5, 27.9, 29.8, 32.3, 36.2, 53.4]
fixes:
  GAYEL: {gate: North, lat: 41.4067, lon: -74.3571}
  NEION: {gate: North, lat: 41.2281, lon: -74.5808}
  COATE: {gate: North, lat: 41.1362, lon: -74.6952}
  HAAYS: {gate: North, lat: 41.3200, lon: -74.4672}
  DEEZZ: {gate: North, lat: 41.1144, lon: -73.7778}
  GREKI: {gate: East, lat: 41.4800, lon: -73.3142}
  MERIT: {gate: East, lat: 41.3820, lon: -73.1374}
  BAYYS: {gate: East, lat: 41.2892, lon: -72.9713}
  BETTE: {gate: East, lat: 40.5592, lon: -73.0117}
  HAPIE: {gate: East, lat: 40.3865, lon: -72.9827}
  WAVEY: {gate: South, lat: 40.2346, lon: -73.3944}
  SHIPP: {gate: South, lat: 40.3294, lon: -73.2473}
  WHITE: {gate: South, lat: 40.0068, lon: -74.2513}
  RBV: {gate: Southwest, lat: 40.2024, lon: -74.4950}
routes:
  ACK: [BETTE, BAYYS]
  AGC: [COATE]
  ATL: [RBV]
  AUG: [GREKI]
  AUS: [RBV]
  BCT: [WAVEY, SHIPP]
  BED: [MERIT]
  BGM: [NEION]
  BGR: [GREKI]
  BHM: [RBV]
  BNA: [RBV]
  BOS: [MERIT, BAYYS]
  BTV: [GREKI]
  BUF: [NEION, COATE]
  BWI: [RBV]
  CAE: [RBV]
  CAK: [DEEZZ]
  CHA: [RBV]
  CHO: [RBV]
  CHS: [WAVEY]
  CLE: [DEEZZ]
  CLT: [RBV]
  CMH: [RBV]
  CVG: [RBV, DEEZZ]
  DAB: [WAVEY]
  DAY: [RBV]
  DCA: [WAVEY, RBV]
  DEN: [RBV, DEEZZ]
  DET: [GAYEL]
  DFW: [RBV]
  DSM: [DEEZZ]
  DTW: [GAYEL]
  EGE: [DEEZZ]
  ELM: [COATE]
  EWB: [BAYYS]
  EYW: [WAVEY]
  FLL: [WAVEY, SHIPP, RBV]
  FWA: [DEEZZ]
  FXE: [SHIPP]
  GRR: [COATE]
  GSO: [RBV]
  GSP: [RBV]
  HOU: [RBV]
  HYA: [BAYYS]
  IAD: [RBV]
  IAH: [RBV]
  IND: [RBV]
  ITH: [NEION]
  JAX: [WAVEY, WHITE]
  LAS: [DEEZZ]
  LAX: [RBV]
  LGB: [RBV]
  LWB: [RBV]
  MCI: [RBV]
  MCO: [WAVEY, SHIPP, WHITE]
  MDW: [DEEZZ]
  MEM: [RBV]
  MHT: [GREKI, MERIT]
  MIA: [WAVEY, SHIPP, RBV]
  MKE: [DEEZZ, COATE, GAYEL]
  MSP: [GAYEL, COATE]
  MSY: [RBV]
  MVY: [BAYYS]
  MYR: [WAVEY]
  NAS: [SHIPP]
  OAK: [DEEZZ]
  OMA: [DEEZZ]
  ONT: [RBV]
  OPF: [WAVEY, RBV]
  ORD: [COATE]
  ORF: [WAVEY]
  ORL: [WAVEY]
  PDX: [COATE]
  PHX: [RBV]
  PIA: [RBV]
  PIT: [DEEZZ]
  PSM: [MERIT]
  PTK: [GAYEL]
  PVD: [BAYYS]
  PWK: [COATE]
  PWM: [BETTE]
  RDU: [WAVEY]
  RIC: [WAVEY, WHITE]
  ROA: [RBV]
  ROC: [NEION, HAAYS]
  RSW: [WAVEY, RBV]
  SAN: [DEEZZ]
  SAT: [RBV]
  SAV: [WAVEY, RBV]
  SDF: [RBV]
  SEA: [GAYEL]
  SFO: [GAYEL, DEEZZ]
  SJC: [DEEZZ]
  SLC: [GAYEL, COATE]
  SRQ: [RBV]
  STL: [RBV]
  SYR: [NEION]
  TOL: [DEEZZ]
  TPA: [RBV, SHIPP]
  TYS: [RBV]
  YIP: [GAYEL]
  YMX: [GREKI]
  YOW: [GREKI]
  YUL: [GREKI]
  YVR: [GAYEL]
  YYZ: [GAYEL, COATE]
  # Assumed: as for its neighbours in south Florida.
  PBI: [WAVEY, SHIPP, RBV]
  # Across the Atlantic: the fixes that such flights mainly file.
  AMS: [BETTE, MERIT, HAPIE, GREKI]
  CDG: [BETTE, MERIT, HAPIE, GREKI]
  CMN: [BETTE, MERIT, HAPIE, GREKI]
  DEL: [BETTE, MERIT, HAPIE, GREKI]
  DUB: [BETTE, MERIT, HAPIE, GREKI]
  EDI: [BETTE, MERIT, HAPIE, GREKI]
  FCO: [BETTE, MERIT, HAPIE, GREKI]
  FRA: [BETTE, MERIT, HAPIE, GREKI]
  GVA: [BETTE, MERIT, HAPIE, GREKI]
  IST: [BETTE, MERIT, HAPIE, GREKI]
  LHR: [BETTE, MERIT, HAPIE, GREKI]
  MAD: [BETTE, MERIT, HAPIE, GREKI]
  ZRH: [BETTE, MERIT, HAPIE, GREKI]
