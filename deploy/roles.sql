-- Takes the superuser's rights from `myaha`, the account that the app uses.
--
-- The image makes POSTGRES_USER the superuser, and that first role owns the catalogues for good. So it is
-- renamed `postgres` and loses its password, which leaves it usable only from inside the container. A plain
-- role takes over its name, its password, both databases and what is in them.
--
-- It runs at the first start. On a volume from 0.1.0 it is run by hand (docs/deployment.md); it is safe to
-- run again, also after an interruption.

\set ON_ERROR_STOP on

SELECT NOT rolsuper AS done FROM pg_roles WHERE rolname = 'myaha' \gset
\if :done
    \echo 'myaha is not a superuser. Nothing was changed.'
    \quit
\endif

SELECT format('CREATE ROLE myaha_plain PASSWORD %L', rolpassword) FROM pg_authid
WHERE rolname = 'myaha' AND to_regrole('myaha_plain') IS NULL \gexec

-- REASSIGN OWNED refuses the first role. Indexes and sequences go with their tables.
SELECT $$
    SELECT format('ALTER DATABASE %I OWNER TO myaha_plain', current_database())
    UNION ALL
    SELECT format('ALTER TABLE public.%I OWNER TO myaha_plain', tablename)
    FROM pg_tables WHERE schemaname = 'public'
    UNION ALL
    SELECT format('ALTER ROUTINE %s OWNER TO myaha_plain', oid::regprocedure)
    FROM pg_proc WHERE pronamespace = 'public'::regnamespace
$$ AS changes_of_owner \gset

\connect identity
:changes_of_owner \gexec
\connect study
:changes_of_owner \gexec

-- No role can rename itself, so one is made for the purpose.
BEGIN;
CREATE ROLE myaha_renamer SUPERUSER;
SET SESSION AUTHORIZATION myaha_renamer;
ALTER ROLE myaha RENAME TO postgres;
ALTER ROLE postgres PASSWORD NULL;
ALTER ROLE myaha_plain RENAME TO myaha;
ALTER ROLE myaha LOGIN;
SET SESSION AUTHORIZATION postgres;
DROP ROLE myaha_renamer;
COMMIT;

\echo 'myaha is no longer a superuser.'
