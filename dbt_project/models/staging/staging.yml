version: 2

seeds:
  - name: tariff_parameters
    description: Every number in the tariffs, with its dates and clause. A row with no value is one that users give.

models:
  - name: stg_outages
    description: Outage rows in force. One file may repeat a key, so all of the winning file's rows for it are kept.
  - name: stg_holidays
    description: The built-in calendar with the user's rows over it. A row that is no holiday takes its day out.
  - name: stg_replaced_readings
    description: Meter readings that a reading in a file of higher precedence overlaps.
  - name: stg_meter_data
    description: Meter readings in force, each with its hour and the divisor that turns it into MWh.
    columns:
      - {name: quantity, description: "The reading as the file gives it, in `unit`."}
      - {name: per_mwh, description: "quantity ÷ per_mwh is the interval's energy in MWh."}

unit_tests:
  - name: a_reading_replaces_all_that_it_overlaps
    model: stg_replaced_readings
    given:
      - input: source('raw', 'files')
        rows: [{file_id: 1, precedence: 1}, {file_id: 2, precedence: 2}]
      - input: source('raw', 'meter_spans')
        format: csv
        rows: |
          src_file,meter_id,first_start,last_end
          1,A,2016-08-01 10:00:00,2016-08-01 12:00:00
          1,B,2016-08-01 10:00:00,2016-08-01 11:00:00
          2,A,2016-08-01 10:00:00,2016-08-01 12:00:00
          3,B,2016-08-01 10:00:00,2016-08-01 11:00:00
      - input: source('raw', 'meter_data')
        format: csv
        rows: |
          src_file,meter_id,interval_start,interval_minutes
          1,A,2016-08-01 10:00:00,15
          1,A,2016-08-01 10:15:00,15
          1,A,2016-08-01 10:30:00,15
          1,A,2016-08-01 11:00:00,60
          1,B,2016-08-01 10:00:00,60
          2,A,2016-08-01 10:00:00,30
          2,A,2016-08-01 11:55:00,5
          3,B,2016-08-01 10:00:00,60
    expect:
      format: csv
      rows: |
        src_file,meter_id,interval_start
        1,A,2016-08-01 10:00:00
        1,A,2016-08-01 10:15:00
        1,A,2016-08-01 11:00:00

  - name: the_later_report_wins_but_not_over_a_correction
    model: stg_outages
    given:
      - input: source('raw', 'files')
        rows:
          - {file_id: 1, precedence: 1, is_correction: false}
          - {file_id: 2, precedence: 2, is_correction: false}
          - {file_id: 3, precedence: 3, is_correction: true}
      - input: source('raw', 'outages')
        format: csv
        rows: |
          src_file,outage_id,start,curtailed_mw,reported_on
          1,A,2024-10-01 07:00:00,10,2024-10-03
          1,A,2024-10-01 07:00:00,11,2024-10-03
          2,A,2024-10-01 07:00:00,20,2024-10-02
          1,B,2024-10-01 07:00:00,30,2024-10-03
          3,B,2024-10-01 07:00:00,40,2024-10-01
    expect:
      rows: [{outage_id: A, curtailed_mw: 10}, {outage_id: A, curtailed_mw: 11}, {outage_id: B, curtailed_mw: 40}]
