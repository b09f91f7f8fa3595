"""A Flask site with cheap and dear pages, over the one SQLite database that ORDERS names."""

import os
import sqlite3
from contextlib import closing

from flask import Flask

app = Flask(__name__)
PAGE = app.jinja_env.from_string(
    "<table>{% for row in rows %}<tr>{% for cell in row %}<td>{{ cell }}{% endfor %}{% endfor %}</table>"
)


def page(query: str, key: int) -> str:
    with closing(sqlite3.connect(os.environ["ORDERS"])) as database:
        return PAGE.render(rows=database.execute(query, (key,)).fetchall())


@app.get("/orders/<int:key>")
def order(key: int) -> str:
    return page("SELECT * FROM orders WHERE id = ?", key)


@app.get("/customers/<int:key>")
def customer(key: int) -> str:
    return page("SELECT * FROM orders WHERE customer = ? ORDER BY month DESC", key)


@app.get("/reports/<int:key>")
def report(key: int) -> str:
    """The monthly sales to everyone who has bought a product. No index helps, so it reads the whole table."""
    return page(
        """SELECT month, count(*), sum(cents) FROM orders
           WHERE customer IN (SELECT customer FROM orders WHERE product = ?) GROUP BY month""",
        key,
    )
