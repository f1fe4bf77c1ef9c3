-- The database's own locale may know no letters beyond ASCII.
CREATE FUNCTION domainpost.folded(name text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN lower(translate(normalize(name), 'ÁÄĄČĆĎÉĚËĘÍĹĽŁŇŃÓÔÖŐŔŘŠŚŤÚŮÜŰÝŽŹŻ', 'áäąčćďéěëęíĺľłňńóôöőŕřšśťúůüűýžźż'));

COMMENT ON FUNCTION domainpost.folded IS 'Internal. A customer''s name in small letters, by which spellings are one customer.';

CREATE FUNCTION domainpost.czech_order(name text) RETURNS bytea LANGUAGE sql STABLE PARALLEL SAFE
RETURN convert_to(replace(replace(replace(replace(
  translate(replace(domainpost.folded(name), 'ch', 'h~'), 'áäąćďéěëęíĺľłňńóôöőŕśťúůüűýźż', 'aaacdeeeeilllnnoooorstuuuuyzz'),
  'č', 'c~'), 'ř', 'r~'), 'š', 's~'), 'ž', 'z~'), 'UTF8');

COMMENT ON FUNCTION domainpost.czech_order IS 'Internal. Sorts as the Czech alphabet does, in which č, ch, ř, š and ž are letters of their own.';
