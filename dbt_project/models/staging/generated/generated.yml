# Generated from validations/datasets by `make generate`.
version: 2
sources:
- name: raw
  description: Every row taken in, with its file and row number.
  tables:
  - name: files
    description: The files in use, and which prevails.
  - name: meter_spans
    description: Each meter's first and last reading in each file of `meter_data`.
  - name: resources
    description: Generating resources in the CAISO market.
  - name: resource_owners
    description: Changes of a resource's owner. The months before the first stay with the owner in `resources`.
  - name: outages
    description: Curtailments of a resource's capacity. One file may repeat a key. A row of 0 MW cancels an earlier one.
  - name: meter_data
    description: 'Interval meter readings: net generation for an RMR unit, consumption for a DRP meter.'
  - name: fuel_indices
    description: Published gas and oil prices.
  - name: parameters
    description: Your values for tariff parameters. Each applies from its date until your next row of that name.
  - name: adjustments
    description: Amounts agreed outside the formulas, posted as the charge `adjustment`.
  - name: parties
    description: Addresses for invoices, and whom to bill for a party.
  - name: payments
    description: Cash received or paid on an invoice or a statement.
  - name: interest_rates
    description: FERC's quarterly rates under 18 CFR 35.19a, for interest on resettlements.
  - name: prime_rates
    description: The monthly prime rate, from which a quarter's interest rate is derived when FERC's is not given.
  - name: cpm_designations
    description: Capacity that CAISO has designated.
  - name: cpm_dispatches
    description: Exceptional dispatches, which become designations under 43.2.5.2.
  - name: cpm_deficiencies
    description: Each load-serving entity's shortfall behind a deficiency designation.
  - name: capacity_obligations
    description: Resource adequacy and RMR capacity, which an exceptional dispatch does not designate again.
  - name: caiso_loads
    description: Hourly load of each load-serving entity in each TAC area.
  - name: cpm_elections
    description: A resource's yearly choice of price (43.7).
  - name: cpm_candidates
    description: The resources among which `capsettle cpm select` chooses (43.4).
  - name: cpm_costs
    description: A resource's annual costs, for the going-forward cost calculation (43.7.2.2).
  - name: rmr_facilities
    description: A facility's terms for a Contract Year.
  - name: rmr_gas_indices
    description: The indices whose mean is an area's gas price.
  - name: rmr_units
    description: A unit's terms for a Contract Year. A unit that only shares the fuel meter has no condition or terms.
  - name: rmr_heat_curves
    description: 'A thermal unit''s heat input curve: aX³ + bX² + cX + d (C1-7a), or a(b + cX + d·exp(fX)) (C1-7b).'
  - name: rmr_startup_curves
    description: A unit's start-up costs (Tables D-1 and D-2).
  - name: rmr_capital_items
    description: Capital items that earn a surcharge.
  - name: rmr_months
    description: A facility's monthly figures. Each row is a month to settle.
  - name: rmr_hours
    description: Hours in which a unit served, or failed to serve, under the contract.
  - name: rmr_startups
    description: Every start-up, for the market or for the ISO.
  - name: rmr_outage_history
    description: Other Outage Hours, for B-10's average of the 60 months to 30 June of the year before.
  - name: rmr_auxiliary_power
    description: A facility's bills for auxiliary power, for the Energy Price and its prepaid default (Schedule D).
  - name: rmr_oil_ranges
    description: Diesel and jet prices that are published as a range, whose midpoint is taken (C1-8).
  - name: rmr_oil_purchases
    description: A facility's lots of No. 6 oil, opening stock included, for its LIFO price (C1-8).
  - name: rmr_reclaim_sales
    description: Sales of NOx trading credits in the South Coast district, for C1-12's 13-week rate.
  - name: rmr_field_losses
    description: Times when a geothermal unit could not produce, for C2-2's A, B and C.
  - name: rmr_requested_energy
    description: Requested MWh, for Schedule P's reservation from the 36 months before the Contract Year.
  - name: rmr_fuel_meters
    description: Thermal units that have a fuel meter other than their facility's.
  - name: rmr_metered_fuel
    description: Fuel through named meters, and oil through any. It adds to `rmr_months.metered_fuel_mmbtu`.
  - name: rmr_oil_burns
    description: Days or hours in which a thermal unit burned oil, in place of gas or with it.
  - name: rmr_conditions
    description: A unit's changes of Condition. Each lasts until the next, or the end of its year.
  - name: rmr_emission_curves
    description: A South Coast unit's curves. A row here turns on `emissions_cost`.
  - name: rmr_pollutants
    description: 'A South Coast facility''s emission factors: one row for each of the five pollutants.'
  - name: rmr_emission_fees
    description: Fee tiers of SCAQMD Rule 301(e). A pollutant's latest table applies, and must start at 0 tons.
  - name: rmr_emission_months
    description: A South Coast unit's monthly credit costs.
  - name: rmr_steam_fields
    description: A geothermal field's capacity, from which C2-2 derives the minimum annual generation.
  - name: rmr_hydro_limits
    description: A hydro or pumped-storage unit's Maximum Monthly MWh. A month with no row has no limit.
  - name: rmr_lead_times
    description: Start-up lead times that vary with the time offline (Schedule A, section 6).
  - name: rmr_preempted_energy
    description: Market energy that a Condition 1 unit gave up to follow a Dispatch Notice.
  - name: rmr_preempted_services
    description: Ancillary services that a Condition 1 unit gave up to follow a Dispatch Notice.
  - name: rmr_reserved_energy
    description: Schedule P. Consecutive months of a year are one Limitation Period, so enter all of it at once.
  - name: rmr_reserve_reductions
    description: 'Schedule P, section 5: the ISO''s cuts to later months'' reservations. Leave `rmr_reserved_energy` as it
      was.'
  - name: rmr_accounts
    description: 'Schedule F: a unit''s share of each FERC account. Expenses, assets, reserves (108, 111, 115), revenues (451,
      453 to 456) and deferred tax credits (255, 281 to 283) are positive. Enter as negatives a debit balance of deferred
      taxes, as account 190 usually is, and an amortization of investment tax credit (411.4) that lowers tax.'
  - name: rmr_cost_years
    description: 'Schedule F: figures that are not account totals.'
  - name: drp_loads
    description: Loads enrolled in the program.
  - name: drp_customers
    description: Each load's customer, who gets a `customer_share` line. A month takes the latest row on or before it.
  - name: drp_bands
    description: Performance bands. A month takes the rows of the latest `from_month` on or before it.
  - name: drp_buyers
    description: Who bears the program's cost in a zone. A zone with no row has no `program_cost` line.
  - name: drp_aggregators
    description: Changes of a load's aggregator. The months before the first stay with the aggregator in `drp_loads`.
  - name: drp_meters
    description: The meters of each load. A meter may have several rows, whose days do not overlap.
  - name: drp_prices
    description: Contract prices.
  - name: drp_nominations
    description: Monthly nominated capacity (MNC).
  - name: drp_hourly_nominations
    description: Additional hourly capacity (AHC).
  - name: drp_events
    description: Reservations, curtailments and meter tests.
  - name: caiso_prices
    description: Hourly zonal energy prices. DRP uses the real-time ones, unless `drp.price_market` says otherwise.
  - name: holidays
    description: Days to add to California's public holidays, or to take out of them.
  - name: per_zones
    description: The pricing location of each capacity zone.
  - name: per_obligations
    description: Each resource's capacity supply obligation for a month.
  - name: per_history
    description: Published monthly PER, used for a month that lacks hourly data.
  - name: per_strike_adders
    description: Additions to the strike price in hours of high reserve prices.
  - name: isone_prices
    description: Hourly real-time locational marginal prices.
  - name: isone_load
    description: Hourly system load.
  - name: pfp_obligations
    description: Each resource's capacity supply obligation for a month.
  - name: pfp_scarcity
    description: The five-minute intervals of a Capacity Scarcity Condition. One in the whole pool has a row for each zone.
  - name: pfp_performance
    description: What each resource provided in its zone's scarcity intervals. Other intervals are not read.
  - name: pfp_pool
    description: The surplus or deficiency of performance payments that the ISO shares out in a zone. It may be left out.
models:
- name: stg_resources
  description: The rows of `resources` in force. Generating resources in the CAISO market.
- name: stg_resource_owners
  description: The rows of `resource_owners` in force. Changes of a resource's owner. The months before the first stay with
    the owner in `resources`.
- name: stg_fuel_indices
  description: The rows of `fuel_indices` in force. Published gas and oil prices.
- name: stg_parameters
  description: The rows of `parameters` in force. Your values for tariff parameters. Each applies from its date until your
    next row of that name.
- name: stg_adjustments
  description: The rows of `adjustments` in force. Amounts agreed outside the formulas, posted as the charge `adjustment`.
- name: stg_parties
  description: The rows of `parties` in force. Addresses for invoices, and whom to bill for a party.
- name: stg_payments
  description: The rows of `payments` in force. Cash received or paid on an invoice or a statement.
- name: stg_interest_rates
  description: The rows of `interest_rates` in force. FERC's quarterly rates under 18 CFR 35.19a, for interest on resettlements.
- name: stg_prime_rates
  description: The rows of `prime_rates` in force. The monthly prime rate, from which a quarter's interest rate is derived
    when FERC's is not given.
- name: stg_cpm_designations
  description: The rows of `cpm_designations` in force. Capacity that CAISO has designated.
- name: stg_cpm_dispatches
  description: The rows of `cpm_dispatches` in force. Exceptional dispatches, which become designations under 43.2.5.2.
- name: stg_cpm_deficiencies
  description: The rows of `cpm_deficiencies` in force. Each load-serving entity's shortfall behind a deficiency designation.
- name: stg_capacity_obligations
  description: The rows of `capacity_obligations` in force. Resource adequacy and RMR capacity, which an exceptional dispatch
    does not designate again.
- name: stg_caiso_loads
  description: The rows of `caiso_loads` in force. Hourly load of each load-serving entity in each TAC area.
- name: stg_cpm_elections
  description: The rows of `cpm_elections` in force. A resource's yearly choice of price (43.7).
- name: stg_cpm_candidates
  description: The rows of `cpm_candidates` in force. The resources among which `capsettle cpm select` chooses (43.4).
- name: stg_cpm_costs
  description: The rows of `cpm_costs` in force. A resource's annual costs, for the going-forward cost calculation (43.7.2.2).
- name: stg_rmr_facilities
  description: The rows of `rmr_facilities` in force. A facility's terms for a Contract Year.
- name: stg_rmr_gas_indices
  description: The rows of `rmr_gas_indices` in force. The indices whose mean is an area's gas price.
- name: stg_rmr_units
  description: The rows of `rmr_units` in force. A unit's terms for a Contract Year. A unit that only shares the fuel meter
    has no condition or terms.
- name: stg_rmr_heat_curves
  description: 'The rows of `rmr_heat_curves` in force. A thermal unit''s heat input curve: aX³ + bX² + cX + d (C1-7a), or
    a(b + cX + d·exp(fX)) (C1-7b).'
- name: stg_rmr_startup_curves
  description: The rows of `rmr_startup_curves` in force. A unit's start-up costs (Tables D-1 and D-2).
- name: stg_rmr_capital_items
  description: The rows of `rmr_capital_items` in force. Capital items that earn a surcharge.
- name: stg_rmr_months
  description: The rows of `rmr_months` in force. A facility's monthly figures. Each row is a month to settle.
- name: stg_rmr_hours
  description: The rows of `rmr_hours` in force. Hours in which a unit served, or failed to serve, under the contract.
- name: stg_rmr_startups
  description: The rows of `rmr_startups` in force. Every start-up, for the market or for the ISO.
- name: stg_rmr_outage_history
  description: The rows of `rmr_outage_history` in force. Other Outage Hours, for B-10's average of the 60 months to 30 June
    of the year before.
- name: stg_rmr_auxiliary_power
  description: The rows of `rmr_auxiliary_power` in force. A facility's bills for auxiliary power, for the Energy Price and
    its prepaid default (Schedule D).
- name: stg_rmr_oil_ranges
  description: The rows of `rmr_oil_ranges` in force. Diesel and jet prices that are published as a range, whose midpoint
    is taken (C1-8).
- name: stg_rmr_oil_purchases
  description: The rows of `rmr_oil_purchases` in force. A facility's lots of No. 6 oil, opening stock included, for its LIFO
    price (C1-8).
- name: stg_rmr_reclaim_sales
  description: The rows of `rmr_reclaim_sales` in force. Sales of NOx trading credits in the South Coast district, for C1-12's
    13-week rate.
- name: stg_rmr_field_losses
  description: The rows of `rmr_field_losses` in force. Times when a geothermal unit could not produce, for C2-2's A, B and
    C.
- name: stg_rmr_requested_energy
  description: The rows of `rmr_requested_energy` in force. Requested MWh, for Schedule P's reservation from the 36 months
    before the Contract Year.
- name: stg_rmr_fuel_meters
  description: The rows of `rmr_fuel_meters` in force. Thermal units that have a fuel meter other than their facility's.
- name: stg_rmr_metered_fuel
  description: The rows of `rmr_metered_fuel` in force. Fuel through named meters, and oil through any. It adds to `rmr_months.metered_fuel_mmbtu`.
- name: stg_rmr_oil_burns
  description: The rows of `rmr_oil_burns` in force. Days or hours in which a thermal unit burned oil, in place of gas or
    with it.
- name: stg_rmr_conditions
  description: The rows of `rmr_conditions` in force. A unit's changes of Condition. Each lasts until the next, or the end
    of its year.
- name: stg_rmr_emission_curves
  description: The rows of `rmr_emission_curves` in force. A South Coast unit's curves. A row here turns on `emissions_cost`.
- name: stg_rmr_pollutants
  description: 'The rows of `rmr_pollutants` in force. A South Coast facility''s emission factors: one row for each of the
    five pollutants.'
- name: stg_rmr_emission_fees
  description: The rows of `rmr_emission_fees` in force. Fee tiers of SCAQMD Rule 301(e). A pollutant's latest table applies,
    and must start at 0 tons.
- name: stg_rmr_emission_months
  description: The rows of `rmr_emission_months` in force. A South Coast unit's monthly credit costs.
- name: stg_rmr_steam_fields
  description: The rows of `rmr_steam_fields` in force. A geothermal field's capacity, from which C2-2 derives the minimum
    annual generation.
- name: stg_rmr_hydro_limits
  description: The rows of `rmr_hydro_limits` in force. A hydro or pumped-storage unit's Maximum Monthly MWh. A month with
    no row has no limit.
- name: stg_rmr_lead_times
  description: The rows of `rmr_lead_times` in force. Start-up lead times that vary with the time offline (Schedule A, section
    6).
- name: stg_rmr_preempted_energy
  description: The rows of `rmr_preempted_energy` in force. Market energy that a Condition 1 unit gave up to follow a Dispatch
    Notice.
- name: stg_rmr_preempted_services
  description: The rows of `rmr_preempted_services` in force. Ancillary services that a Condition 1 unit gave up to follow
    a Dispatch Notice.
- name: stg_rmr_reserved_energy
  description: The rows of `rmr_reserved_energy` in force. Schedule P. Consecutive months of a year are one Limitation Period,
    so enter all of it at once.
- name: stg_rmr_reserve_reductions
  description: 'The rows of `rmr_reserve_reductions` in force. Schedule P, section 5: the ISO''s cuts to later months'' reservations.
    Leave `rmr_reserved_energy` as it was.'
- name: stg_rmr_accounts
  description: 'The rows of `rmr_accounts` in force. Schedule F: a unit''s share of each FERC account. Expenses, assets, reserves
    (108, 111, 115), revenues (451, 453 to 456) and deferred tax credits (255, 281 to 283) are positive. Enter as negatives
    a debit balance of deferred taxes, as account 190 usually is, and an amortization of investment tax credit (411.4) that
    lowers tax.'
- name: stg_rmr_cost_years
  description: 'The rows of `rmr_cost_years` in force. Schedule F: figures that are not account totals.'
- name: stg_drp_loads
  description: The rows of `drp_loads` in force. Loads enrolled in the program.
- name: stg_drp_customers
  description: The rows of `drp_customers` in force. Each load's customer, who gets a `customer_share` line. A month takes
    the latest row on or before it.
- name: stg_drp_bands
  description: The rows of `drp_bands` in force. Performance bands. A month takes the rows of the latest `from_month` on or
    before it.
- name: stg_drp_buyers
  description: The rows of `drp_buyers` in force. Who bears the program's cost in a zone. A zone with no row has no `program_cost`
    line.
- name: stg_drp_aggregators
  description: The rows of `drp_aggregators` in force. Changes of a load's aggregator. The months before the first stay with
    the aggregator in `drp_loads`.
- name: stg_drp_meters
  description: The rows of `drp_meters` in force. The meters of each load. A meter may have several rows, whose days do not
    overlap.
- name: stg_drp_prices
  description: The rows of `drp_prices` in force. Contract prices.
- name: stg_drp_nominations
  description: The rows of `drp_nominations` in force. Monthly nominated capacity (MNC).
- name: stg_drp_hourly_nominations
  description: The rows of `drp_hourly_nominations` in force. Additional hourly capacity (AHC).
- name: stg_drp_events
  description: The rows of `drp_events` in force. Reservations, curtailments and meter tests.
- name: stg_caiso_prices
  description: The rows of `caiso_prices` in force. Hourly zonal energy prices. DRP uses the real-time ones, unless `drp.price_market`
    says otherwise.
- name: stg_per_zones
  description: The rows of `per_zones` in force. The pricing location of each capacity zone.
- name: stg_per_obligations
  description: The rows of `per_obligations` in force. Each resource's capacity supply obligation for a month.
- name: stg_per_history
  description: The rows of `per_history` in force. Published monthly PER, used for a month that lacks hourly data.
- name: stg_per_strike_adders
  description: The rows of `per_strike_adders` in force. Additions to the strike price in hours of high reserve prices.
- name: stg_isone_prices
  description: The rows of `isone_prices` in force. Hourly real-time locational marginal prices.
- name: stg_isone_load
  description: The rows of `isone_load` in force. Hourly system load.
- name: stg_pfp_obligations
  description: The rows of `pfp_obligations` in force. Each resource's capacity supply obligation for a month.
- name: stg_pfp_scarcity
  description: The rows of `pfp_scarcity` in force. The five-minute intervals of a Capacity Scarcity Condition. One in the
    whole pool has a row for each zone.
- name: stg_pfp_performance
  description: The rows of `pfp_performance` in force. What each resource provided in its zone's scarcity intervals. Other
    intervals are not read.
- name: stg_pfp_pool
  description: The rows of `pfp_pool` in force. The surplus or deficiency of performance payments that the ISO shares out
    in a zone. It may be left out.
