"""A synthetic year at ISO scale. `scale` 1 is 17.5 million DRP readings and 500,000 outage rows."""

from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from validations.declare import EASTERN, PACIFIC

YEAR = 2015
MONTHS = [f"{YEAR}-{month:02}" for month in range(1, 13)]
AREAS = ("PGE", "SCE", "SDGE")
ZONES = ("PGE3", "PGE4", "SCE1", "SDG1")
STAMP = "%Y-%m-%dT%H:%M:%S%:z"


def times(zone, every="1h", first=date(YEAR, 1, 1), year=YEAR):
    return (
        pl.datetime_range(first, date(year + 1, 1, 1), every, closed="left", time_zone=zone, eager=True)
        .alias("at")
        .to_frame()
    )


def ids(prefix, count, name):
    return pl.DataFrame({name: [f"{prefix}{number:04}" for number in range(count)], "n": range(count)})


class LargeYear:
    def __init__(self, inbox: Path, scale: float, year=YEAR, december=None):
        """If `december` is a folder, that month's rows go there, as if they were yet to arrive."""
        self.inbox, self.scale, self.chance = inbox, scale, np.random.default_rng(year)
        self.year, self.december, self.resources = year, december, []
        self.months = [f"{year}-{month:02}" for month in range(1, 13)]

    def write(self):
        self.cpm(), self.rmr(), self.drp(), self.per()
        self.save("resources", pl.concat(self.resources))

    def write_californian(self):
        """The programs that can settle any of ten years. Each year's files go beside the others'."""
        self.cpm(), self.rmr(), self.drp(), self.fuels(date(self.year, 1, 11), date(self.year + 1, 1, 10))
        self.save("resources", pl.concat(self.resources))

    def times(self, zone, every="1h"):
        return times(zone, every, date(self.year, 1, 1), self.year)

    def save(self, dataset, rows, name=None):
        rows = rows.drop("n", "at", strict=False)
        time = next((c for c in ("month", "interval_start", "start", "date") if c in rows.columns), None)
        is_yearly = self.year != YEAR and (time or {"year", "start_date"} & set(rows.columns))
        name = f"{name or dataset}{f'_{self.year}' if is_yearly else ''}"
        places = [(self.inbox / dataset / f"{name}.csv", rows)]
        # November's last days are priced from December's publications.
        if self.december and time and dataset != "fuel_indices":
            is_late = pl.col(time).cast(pl.String) >= self.months[-1]
            late = self.december / dataset / f"{name}_december.csv"
            places = [(places[0][0], rows.filter(~is_late)), (late, rows.filter(is_late))]
        for path, own in places:
            if own.height:
                path.parent.mkdir(parents=True, exist_ok=True)
                own.write_csv(path, datetime_format=STAMP)

    def noise(self, rows, low, high, decimals=1):
        return pl.Series(self.chance.uniform(low, high, rows.height)).round(decimals)

    def count(self, full):
        return round(full * self.scale)

    def cpm(self):
        plants = ids("PLANT_", self.count(1000), "resource_id")
        self.resources.append(
            plants.select("resource_id", owner=pl.format("Owner {}", pl.col("n") // 20), pmax_mw=200.0, pmin_mw=40.0)
        )
        self.save(
            "cpm_designations",
            plants.select(
                "resource_id",
                designation_id=pl.format("CPM-{}{}", "n", pl.lit("" if self.year == YEAR else f"-{self.year}")),
                kind=pl.lit("risk_of_retirement"),
                start_date=date(self.year, 1, 1),
                end_date=date(self.year, 12, 31),
                mw=self.noise(plants, 120, 200),
                tac_areas=pl.col("n").mod(3).replace_strict(range(3), AREAS),
            ),
        )
        outages = plants.join(pl.DataFrame({"k": range(500)}), how="cross")
        start = datetime(self.year, 1, 1, 8, tzinfo=UTC) + pl.duration(minutes=self.noise(outages, 0, 364 * 1440, 0))
        outages = outages.with_columns(start=start.dt.convert_time_zone(PACIFIC))
        self.save(
            "outages",
            outages.select(
                "resource_id",
                "start",
                outage_id=pl.format("{}-{}", "n", pl.col("k") + 500 * (YEAR - self.year)),
                end=pl.col("start") + pl.duration(minutes=self.noise(outages, 30, 600, 0)),
                kind=pl.col("k").mod(3).replace_strict(range(3), ["forced", "maintenance", "ambient_temperature"]),
                curtailed_mw=self.noise(outages, 5, 120),
            ),
        )
        entities = ids("LSE_", 15, "lse_id").with_columns(tac_area=pl.col("n").mod(3).replace_strict(range(3), AREAS))
        loads = entities.join(self.times(PACIFIC), how="cross")
        self.save("caiso_loads", loads.with_columns(interval_start="at", mwh=self.noise(loads, 800, 2500)))

    def rmr(self):
        units = ids("UNIT_", self.count(100), "resource_id").with_columns(
            facility_id=pl.format("SITE_{}", pl.col("n") // 2)
        )
        self.resources.append(
            units.select("resource_id", owner=pl.format("Power {}", pl.col("n") // 10), pmax_mw=250.0, pmin_mw=40.0)
        )
        of_unit, sites = (
            units.select("resource_id", year=self.year),
            units.select("facility_id").unique(maintain_order=True),
        )
        terms = {
            "mndc_mw": 245,
            "option_factor": 0.5,
            "other_outage_hours": 300,
            "planned_outage_hours": 336,
            "variable_om_rate": 2.15,
        }
        limits = {"max_mwh": 120_000, "max_service_hours": 900, "max_startups": 45}
        self.save(
            "rmr_units",
            units.with_columns(
                year=self.year,
                technology=pl.lit("thermal"),
                condition=pl.col("n") % 2 + 1,
                afrr=self.noise(units, 1e7, 2e7, 0),
                excess_option=pl.lit("A"),
                **terms,
                **limits,
            ),
        )
        rates = {
            "sc_rate": 0.31,
            "aca_rate": 0.0412,
            "transport_rate": 0.245,
            "prepaid_fuel_price": 3.6,
            "prepaid_energy_price": 88,
        }
        self.save("rmr_facilities", sites.with_columns(year=self.year, gas_area=pl.lit("north"), **rates))
        self.save(
            "rmr_gas_indices",
            pl.DataFrame({"gas_area": "north", "index": ["GD", "NGI"], "calendar": ["gas_daily", "ngi"]}),
        )
        self.save("rmr_heat_curves", of_unit.with_columns(form=pl.lit("polynomial"), a=1e-5, b=0.0021, c=8.7, d=148))
        curve = {
            "max_hours_offline": 72,
            "fuel_per_hour": 11.5,
            "fuel_fixed": 420,
            "power_per_hour": 0.6,
            "power_fixed": 9,
        }
        self.save("rmr_startup_curves", of_unit.with_columns(**curve, shutdown_mwh=3.5, lead_time_hours=6))
        months = sites.join(pl.DataFrame({"month": self.months}), how="cross")
        self.save(
            "rmr_months", months.with_columns(energy_price=90, metered_fuel_mmbtu=self.noise(months, 2.2e5, 3e5, 0))
        )
        hours = units.join(self.times(PACIFIC), how="cross").with_columns(interval_start="at")
        running = ((pl.col("at").dt.ordinal_day() + pl.col("n")) % 6 == 0) & pl.col("at").dt.hour().is_between(8, 21)
        hours = hours.with_columns(mwh=pl.when(running).then(self.noise(hours, 90, 240)).otherwise(-0.4))
        self.save("meter_data", hours.select("interval_start", "mwh", meter_id="resource_id"), "rmr_units")
        self.save("rmr_hours", hours.filter(running).select("resource_id", "interval_start", billable_mwh="mwh"))
        starts = hours.filter(running, pl.col("at").dt.hour() == 8)
        self.save("rmr_startups", starts.select("resource_id", start="at", hours_offline=130, dispatched=True))

    def drp(self, months=None, minutes=15):
        names = months or self.months
        loads = ids("LOAD_", self.count(500), "load_id").with_columns(meter_id=pl.format("M{}", "n"))
        zone = pl.col("n").mod(4).replace_strict(range(4), ZONES)
        self.save("drp_meters", loads)
        self.save(
            "drp_loads",
            loads.select(
                "load_id",
                aggregator=pl.format("Aggregator {}", pl.col("n") // 50),
                zone=zone,
                block_hours=5,
                access=pl.lit("direct"),
            ),
        )
        months = pl.DataFrame({"month": names})
        self.save("drp_nominations", loads.select("load_id").join(months, how="cross").with_columns(mnc_mw=0.35))
        self.save(
            "drp_prices",
            months.with_columns(block_hours=5, mnc_price=9350, ahc_price=53.12, energy_price=80, schedule_fee=12.5),
        )
        prices = pl.DataFrame({"location": ["NP15", "ZP26", "SP15"]}).join(self.times(PACIFIC), how="cross")
        self.save("caiso_prices", prices.with_columns(interval_start="at", price=self.noise(prices, 30, 200, 2)))
        # A curtailment every other Wednesday, once there are enough days for a baseline: 24 in the year.
        first = date(self.year, 2, 1) + timedelta(days=(2 - date(self.year, 2, 1).weekday()) % 7)
        days = [day for number in range(24) if f"{(day := first + timedelta(weeks=2 * number)):%Y-%m}" in names]
        events = [
            (
                f"{kind[0].upper()}-{name}-{day}",
                kind,
                name,
                5,
                f"{day} 13:00",
                f"{day} 18:00",
                f"{day - timedelta(days=1)} 15:00" if kind == "reservation" else None,
            )
            for day in days
            for name in ZONES
            for kind in ("reservation", "curtailment")
        ]
        self.save(
            "drp_events",
            pl.DataFrame(
                events, schema=["event_id", "kind", "zone", "block_hours", "start", "end", "notified_at"], orient="row"
            ),
        )
        curtailed = pl.col("at").dt.date().is_in(days) & pl.col("at").dt.hour().is_between(13, 17)
        quarters = self.times(PACIFIC, f"{minutes}m").with_columns(
            interval_start=pl.col("at").dt.strftime(STAMP), share=1 - 0.4 * curtailed
        )
        for month in names:
            rows = loads.select("meter_id").join(
                quarters.filter(pl.col("interval_start").str.starts_with(month)), how="cross"
            )
            kwh = (self.noise(rows, 200, 300) * pl.col("share") * (minutes // 15)).round(2)
            self.save(
                "meter_data",
                rows.select("meter_id", "interval_start", interval_minutes=minutes, kwh=kwh),
                f"drp_{month}",
            )

    def per(self):
        zones = pl.DataFrame({"capacity_zone": ["Rest-of-Pool", "Maine"], "location": ["HUB", "ME"]})
        self.save("per_zones", zones)
        resources = ids("NE_", self.count(1000), "resource_id").join(pl.DataFrame({"month": self.months}), how="cross")
        zone = pl.col("n").mod(2).replace_strict(range(2), zones["capacity_zone"])
        self.save(
            "per_obligations",
            resources.with_columns(
                owner=pl.format("Supplier {}", pl.col("n") // 20),
                capacity_zone=zone,
                cso_mw=self.noise(resources, 5, 500),
                fca_payment=1_500_000,
                clearing_price=3.43,
            ),
        )
        hours = times(EASTERN, first=date(self.year - 1, 1, 1))
        prices = zones.select("location").join(hours, how="cross")
        spikes = pl.Series(self.chance.random(prices.height) < 0.002).cast(pl.Int32)
        self.save(
            "isone_prices", prices.with_columns(interval_start="at", price=self.noise(prices, 20, 90, 2) + 700 * spikes)
        )
        self.save("isone_load", hours.with_columns(interval_start="at", mwh=self.noise(hours, 11000, 25000, 0)))
        self.fuels(date(self.year - 2, 12, 20), date(self.year + 1, 1, 10))
        names = {"per.peak_forecast_mw": "28000", "per.gas_index": "AGT", "per.oil_index": "ULSD"}
        names["drp.baseline_method"] = "paper"
        self.save(
            "parameters", pl.DataFrame({"name": list(names), "from_date": "2013-01-01", "value": list(names.values())})
        )

    def fuels(self, first, last, name=None):
        days = pl.date_range(first, last, eager=True).to_frame("date").filter(pl.col("date").dt.weekday() < 6)
        indices = pl.DataFrame({"index": ["GD", "NGI", "AGT", "ULSD"], "unit": ["$/MMBtu"] * 3 + ["$/gal"]}).join(
            days, how="cross"
        )
        self.save("fuel_indices", indices.with_columns(price=self.noise(indices, 2.2, 3.2, 4)), name)
