version: 2

models:
  - name: int_days
    description: Each local day from 1990 to 2069 in both markets, with the UTC instants that bound it.
    data_tests:
      - holds:
          name: a_day_has_23_to_25_hours
          arguments: {condition: "date_diff('hour', day_start, day_end) between 23 and 25"}
  - name: int_hour_spine
    description: Each hour of each market, with both clock changes.
    columns:
      - {name: hour, description: "Start of the hour, in UTC."}
      - {name: hour_of_day, description: "The local clock's hour. Spring has no 2, and autumn has 1 twice."}
  - name: int_parameters
    description: The periods in which each parameter has a value. The user's rows override the built-in ones.
    data_tests:
      - unique_key: {name: a_parameter_has_one_value_at_a_time, arguments: {columns: [name, from_date]}}
  - name: int_outage_spans
    description: >
      The times between one change in a resource's outages and the next, with the row that counts for each outage id.
    data_tests:
      - unique_key:
          name: an_outage_counts_once_in_a_span
          arguments: {columns: [resource_id, span_start, outage_id]}
  - name: int_hourly_availability
    description: Mean available capacity in each hour that has an outage.
    columns:
      - {name: available_mw, description: "PMax less all curtailments, and at least 0 at each instant."}
      - {name: available_but_forced_mw, description: "The same, for maintenance-class curtailments alone."}
  - name: int_flow_days
    description: For each index and day, the latest row whose flow range covers the day.
  - name: int_per_fuel_days
    description: The gas row and the oil row that price each day of PER. A fuel with no price has no row.
    data_tests:
      - unique_key: {name: a_day_has_one_price_of_each_fuel, arguments: {columns: [day, fuel]}}
  - name: int_rmr_gas_days
    description: The publications that Table C1-8 gives each index for each day, with its fall-backs.
    columns:
      - {name: wanted_date, description: "The publication date that the table asks for."}
      - {name: published, description: "The date of the row used, which differs for a stand-in or a flow index."}
      - {name: status, description: "The index's, for the day: used, left out, or missing."}
    data_tests:
      - holds: {name: an_index_in_use_has_its_prices, arguments: {condition: "status != 'used' or price is not null"}}
  - name: int_rmr_oil_days
    description: The last diesel and jet prices before each day on which a unit burned oil.
  - name: int_rmr_contract_months
    description: Each month from a facility's first in a Contract Year to its last, so that a gap shows.
  - name: int_rmr_readings
    description: The readings of RMR units, and of units that share their fuel meters.
  - name: int_drp_readings
    description: The readings of meters that belong to a DRP load.
  - name: int_meter_days
    description: Intervals summed to hours, and hours summarised by Pacific day.
    columns:
      - {name: complete_hours, description: "Bit h is set if clock hour h has all its intervals."}
    data_tests:
      - holds: {name: a_meter_has_at_most_25_hours_a_day, arguments: {condition: "hours <= 25"}}
  - name: int_drp_load_days
    description: The hours of each day for which every meter of a load is complete.
