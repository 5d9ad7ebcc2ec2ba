{{ config(materialized='table') }}

with given as (
    select *, coalesce(lead(from_date) over (partition by name order by from_date) - 1, date '9999-12-31') as to_date
    from {{ ref('stg_parameters') }}
),

built_in as (
    select
        seed.name,
        coalesce(seed.from_date, date '1900-01-01') as from_date,
        least(seed.to_date, (select min(given.from_date) - 1 from given where given.name = seed.name), date '9999-12-31') as to_date,
        seed.value
    from {{ ref('tariff_parameters') }} as seed
    where seed.value is not null
),

periods as (
    select * from given
    union all by name
    select * from built_in where from_date <= to_date
)

select
    periods.name,
    periods.from_date,
    periods.to_date,
    periods.value,
    catalogue.unit,
    catalogue.clause,
    catalogue.description,
    periods.src_file,
    periods.src_part,
    periods.src_row
from periods
inner join (select distinct name, unit, clause, description from {{ ref('tariff_parameters') }}) as catalogue
    on catalogue.name = if(
        periods.name in (select name from {{ ref('tariff_parameters') }}),
        periods.name,
        -- Any zone may have a pricing location.
        regexp_replace(periods.name, '^drp[.]location[.].+', 'drp.location.<zone>')
    )
