version: 2

models:
  - name: int_days
    description: Each local day from 1990 to 2069 in both markets, with the UTC instants that bound it.
    data_tests:
      - clocks_change_twice: {name: clocks_change_twice_a_year}
  - name: int_hour_spine
    description: Each hour of each market, with both clock changes.
    columns:
      - {name: hour, description: "Start of the hour, in UTC."}
      - {name: hour_of_day, description: "The local clock's hour. Spring has no 2, and autumn has 1 twice."}
    data_tests:
      - agrees_with_the_clock: {name: the_spine_agrees_with_the_clock}
  - name: int_parameters
    description: The periods in which each parameter has a value. The user's rows override the built-in ones.
    data_tests:
      - no_overlap:
          name: a_parameter_has_one_value_at_a_time
          arguments: {group: name, first: from_date, last: to_date}
  - name: int_file_names
    description: The name of each file in force, so that a message about a row can name its file.
  - name: int_outage_months
    description: The months that may have outages, each with a hash that changes when they do.
  - name: int_outage_spans
    description: >
      The times between one change in a resource's outages and the next, with the row that counts for each outage id.
    data_tests:
      - covers_every_outage: {name: every_outage_is_covered_once}
  - name: int_unreported_days
    description: The days with no daily outage report from CAISO, in the months whose outages come from those reports.
  - name: int_hourly_availability
    description: Mean available capacity in each hour that has an outage.
    columns:
      - {name: available_mw, description: "PMax less all curtailments, and at least 0 at each instant."}
      - {name: available_but_forced_mw, description: "The same, for maintenance-class curtailments alone."}
  - name: int_flow_days
    description: For each index and day, the latest row whose flow range covers the day.
  - name: int_per_fuel_days
    description: The gas row and the oil row that price each day of PER. A fuel with no price has no row.
  - name: int_rmr_gas_days
    description: The publications that Table C1-8 gives each index for each day, with its fall-backs.
    columns:
      - {name: wanted_date, description: "The publication date that the table asks for."}
      - {name: published, description: "The date of the row used, which differs for a stand-in or a flow index."}
      - {name: status, description: "The index's, for the day: used, left out, or missing."}
    data_tests:
      - unique_key:
          name: a_publication_counts_once_for_a_date
          arguments: {columns: [gas_area, day, '"index"', wanted_date, published]}
  - name: int_rmr_oil_days
    description: The last diesel and jet prices before each day on which a unit burned oil.
  - name: int_rmr_contract_months
    description: Each month from a facility's first in a Contract Year to its last, so that a gap shows.
  - name: int_rmr_readings
    description: The readings of RMR units, and of units that share their fuel meters.
  - name: int_drp_meters
    description: The meters that belong to a DRP load at any time, and those that they replace.
  - name: int_drp_readings
    description: The readings of meters that belong to a DRP load.
  - name: int_meter_months
    description: Each Pacific month that has readings, with a hash of the files that cover it.
  - name: int_drp_meter_days
    description: The days of the meters in `int_drp_readings`.
  - name: int_rmr_meter_days
    description: The days of the meters in `int_rmr_readings`.
  - name: int_meter_days
    description: Intervals summed to hours, and hours summarised by Pacific day.
    columns:
      - {name: complete_hours, description: "Bit h is set if clock hour h has all its intervals."}
      - {name: most_minutes, description: "The most minutes of readings in any one hour."}
      - {name: readings_hash, description: "Of the day's readings and their files' names, for a month's fingerprint."}
    data_tests:
      - holds: {name: no_reading_counts_twice, arguments: {condition: "most_minutes <= 60"}}
  - name: int_drp_load_days
    description: The hours of each day for which each of the loads' meters is complete.
