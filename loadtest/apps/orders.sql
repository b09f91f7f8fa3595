-- The database of orders.py: 150,000 orders, by 5,000 customers, of 100 products.
PRAGMA journal_mode = wal;
CREATE TABLE orders (id INTEGER PRIMARY KEY, customer INTEGER, product INTEGER, month INTEGER, cents INTEGER);
WITH RECURSIVE ids (id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM ids WHERE id < 150000)
INSERT INTO orders SELECT id, id * 7919 % 5000, 1 + id * 104729 % 1009 % 100, id / 6250, id * 31337 % 20000 FROM ids;
CREATE INDEX by_customer ON orders (customer);
