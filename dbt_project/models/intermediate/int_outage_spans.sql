{{ config(materialized='by_month', meta={'months': 'int_outage_months', 'at_once': true}) }}

with months as (
    select * from {{ ref('int_outage_months') }} where {{ is_due('month') }}
),

-- Cut at month ends, so that a month's spans depend on no outage outside it.
pieces as materialized (
    select
        outages.*,
        months.month,
        months.built_from,
        greatest(outages.start, months.month_start) as piece_start,
        least(outages."end", months.month_end) as piece_end,
        hash(months.month, resource_id, outage_id) as id_hash
    from {{ ref('stg_outages') }} as outages
    semi join {{ ref('stg_resources') }} using (resource_id)
    inner join months on outages.start < months.month_end and outages."end" > months.month_start
    where outages.start < outages."end" and {{ near_the_months_due('outages.start', 'outages."end"') }}
),

edges as materialized (
    select
        resource_id,
        edge,
        lead(edge) over in_time as next_edge,
        row_number() over in_time as position
    from (select distinct resource_id, unnest([piece_start, piece_end]) as edge from pieces)
    window in_time as (partition by resource_id order by edge)
),

repeated as (
    select id_hash from pieces group by id_hash having count(*) > 1
),

covered as materialized (
    select
        pieces.*,
        id_hash in (from repeated) as is_repeated,
        unnest(range(opens.position, closes.position)) as position
    from pieces
    inner join edges as opens on pieces.resource_id = opens.resource_id and pieces.piece_start = opens.edge
    inner join edges as closes on pieces.resource_id = closes.resource_id and pieces.piece_end = closes.edge
),

-- Each outage id counts with its largest row; on a tie, a forced-class one. Most have one row, and need no ranking.
counted as (
    select * from covered where not is_repeated
    union all
    select * from covered where is_repeated
    qualify row_number() over (
        partition by resource_id, position, outage_id
        order by curtailed_mw desc, kind in ('forced', 'ambient_temperature') desc, start, kind, src_part, src_row
    ) = 1
)

select
    month,
    resource_id,
    edges.edge as span_start,
    edges.next_edge as span_end,
    outage_id,
    kind,
    counted.start,
    counted."end",
    curtailed_mw,
    src_file,
    src_part,
    src_row,
    built_from
from counted
inner join edges using (resource_id, position)
order by month, resource_id, span_start
