{# One statement in place of dbt's create, rename and drop, which takes several times as long over sixty models. #}
{% macro create_or_replace(kind) %}
  {% call statement('main', auto_begin=False) %}
    create or replace {{ kind }} {{ this }} as (
      {{ sql }}
    )
  {% endcall %}
  {{ return({'relations': [this.incorporate(type=kind)]}) }}
{% endmacro %}

{% materialization view, adapter='duckdb' %}
  {{ return(create_or_replace('view')) }}
{% endmaterialization %}

{% materialization table, adapter='duckdb' %}
  {{ return(create_or_replace('table')) }}
{% endmaterialization %}

{#
  A table that is built a month at a time, and only for the months whose rows have changed. The model that
  `meta.months` names lists the months with a `built_from` for each, which every row of the table carries too.
  With `meta.at_once`, one statement builds all the months that are due.
#}
{% materialization by_month, adapter='duckdb' %}
  {% set months = this.incorporate(path={'identifier': config.meta_get('months')}) %}
  {% call statement('prune', auto_begin=False) %}
    create {{ 'or replace table' if should_full_refresh() else 'table if not exists' }} {{ this }} as
    from ({{ sql }}) limit 0;
    delete from {{ this }} where built_from not in (select built_from from {{ months }})
  {% endcall %}
  {% call statement('due', fetch_result=True, auto_begin=False) %}
    select month, month_start::varchar, month_end::varchar
    from {{ months }}
    where built_from not in (select built_from from {{ this }})
    order by month
  {% endcall %}
  {% call statement('main', auto_begin=False) %}
    {% set due = load_result('due').data %}
    {% if due and config.meta_get('at_once') %}
      set variable months_due = {{ due | map('first') | list }};
      set variable month_start = timestamp '{{ due[0][1] }}';
      set variable month_end = timestamp '{{ due[-1][2] }}';
      insert into {{ this }} from ({{ sql }});
      reset variable months_due;
    {% else %}
      {% for _, start, end in due %}
        set variable month_start = timestamp '{{ start }}';
        set variable month_end = timestamp '{{ end }}';
        insert into {{ this }} from ({{ sql }});
      {% endfor %}
    {% endif %}
    reset variable month_start;
    reset variable month_end
  {% endcall %}
  {{ return({'relations': [this.incorporate(type='table')]}) }}
{% endmaterialization %}

{# Outside `by_month`, as when a person runs the compiled SQL, these hold for every month. #}
{% macro is_due(month) -%}
  coalesce(list_contains(getvariable('months_due')::varchar[], {{ month }}), true)
{%- endmacro %}

{% macro start_of_months_due() -%} coalesce(getvariable('month_start'), timestamp '-infinity') {%- endmacro %}

{% macro end_of_months_due() -%} coalesce(getvariable('month_end'), timestamp 'infinity') {%- endmacro %}

{# Being constant, these ends let DuckDB skip other years' rows unread. #}
{% macro near_the_months_due(start, end) -%}
  {{ end }} > {{ start_of_months_due() }} and {{ start }} < {{ end_of_months_due() }}
{%- endmacro %}

{% macro in_the_month_being_built(instant) -%}
  {{ instant }} >= {{ start_of_months_due() }} and {{ instant }} < {{ end_of_months_due() }}
{%- endmacro %}
