-- Run once by a superuser, before Resurs first starts. Resurs makes its tables, and grants the views to the reader.
\set owner_password `cat /run/secrets/postgres_resurs`
\set reader_password `cat /run/secrets/postgres_reader`

CREATE ROLE resurs LOGIN PASSWORD :'owner_password';
CREATE DATABASE resurs OWNER resurs ENCODING 'UTF8' TEMPLATE template0;
CREATE ROLE resurs_reader LOGIN PASSWORD :'reader_password';
\ir limits.psql
