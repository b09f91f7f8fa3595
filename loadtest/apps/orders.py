"""A Flask site with cheap and dear pages, over the one SQLite database that ORDERS names."""

import os
import sqlite3
from contextlib import closing

from flask import Flask
from jinja2 import Template

app = Flask(__name__)
PAGE: Template = app.jinja_env.from_string(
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
    """The monthly sales of ten products. No index helps, so it reads the whole table."""
    return page("SELECT month, count(*), sum(cents) FROM orders WHERE (product + ?) % 10 = 0 GROUP BY month", key)
