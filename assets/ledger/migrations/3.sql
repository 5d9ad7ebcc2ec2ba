-- From format 2 to 3: a participant's books, cash, and the period lock. `records.py` describes each column.

alter table invoices add column is_ours boolean;
alter table invoices add column accrual integer;

create table billed_elsewhere as from invoices limit 0;

create table accruals (
    sequence integer, number varchar, date date, month varchar, program varchar, party varchar, version integer,
    through date, total decimal(18, 2), change decimal(18, 2), charges varchar, run integer, entered_by varchar,
    entered_at timestamp
);

create table statements (
    sequence integer, number varchar, kind varchar, date date, due date, dated date, month varchar, program varchar,
    party varchar, label varchar, total decimal(18, 2), previously_stated decimal(18, 2), net decimal(18, 2),
    lines varchar, changes varchar, is_booked boolean, accrual integer, file varchar, sha256 varchar, mapping varchar,
    run integer, entered_by varchar, entered_at timestamp, reverses integer, reason varchar
);

create table claims (
    sequence integer, number varchar, month varchar, program varchar, party varchar, subject varchar, charge varchar,
    opened date, deadline date, statement integer, version integer, ours decimal(18, 2), theirs decimal(18, 2),
    reason varchar, run integer, entered_by varchar, entered_at timestamp, files varchar
);

create table claim_events (
    sequence integer, claim integer, kind varchar, text varchar, run integer, entered_by varchar, entered_at timestamp
);

create table payments (
    sequence integer, payment_id varchar, date date, reference varchar, amount decimal(18, 2), is_reversal boolean,
    file_id bigint, source varchar, doubt varchar, run integer
);

create table locks (
    sequence integer, through date, reason varchar, entries varchar, run integer, entered_by varchar,
    entered_at timestamp
);
