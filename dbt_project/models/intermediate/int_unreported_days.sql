{{ config(materialized='table') }}

-- Replaced rows count too, since a later report repeats the outages that go on.
with given as (
    select raw.src_file, raw.start, raw."end", raw.reported_on, files.own, files.is_correction
    from {{ source('raw', 'outages') }} as raw
    inner join {{ source('raw', 'files') }} as files on raw.src_file = files.file_id
),

-- A file whose outages mostly ended long before its date is a merged history, and no daily report.
reports as (
    select src_file, list(distinct reported_on) as days
    from given
    where not own and reported_on is not null
    group by src_file
    having avg(("end" > reported_on - 31)::integer) >= 0.5
),

reported as (
    select distinct unnest(days) as day from reports
),

-- The times that each other table of outages covers. A correction only amends what else is given.
tables as (
    select min(start) as first_start, max("end") as last_end
    from given
    anti join reports using (src_file)
    where not is_correction
    group by src_file
),

-- A month relies on daily reports if it has one, if no other table is given, or if it lies in a gap between reports.
relying as (
    select month
    from ({{ pacific_months() }}) as months
    where month in (select strftime(day, '%Y-%m') from reported)
        or (exists (from reported) and not exists (from tables))
        or (
            month_start::date between (select min(day) from reported) and (select max(day) from reported)
            and not exists (from tables where first_start < month_end and last_end > month_start)
        )
)

select day
from {{ ref('int_days') }}
semi join relying using (month)
anti join reported using (day)
where time_zone = {{ pacific() }}
order by day
