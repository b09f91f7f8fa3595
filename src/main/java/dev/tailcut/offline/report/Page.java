package dev.tailcut.offline.report;

import dev.tailcut.offline.plot.Plot;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.text.StringEscapeUtils;

/** What a report says, in order, to be shown in a terminal or as one HTML page. All that is added is plain text. */
public final class Page {
    /** The page may use its own styles, and can neither run nor fetch anything. */
    private static final String HEAD = """
            <!doctype html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <style>
            body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; color: #1f2937; background: white;
                   font: 16px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
            h1 { font-size: 1.4rem; }
            h2 { font-size: 1.1rem; margin: 2rem 0 .5rem; }
            p { margin: .5rem 0; }
            .fact, .aside { margin: .15rem 0; color: #4b5563; font-size: .9rem; }
            .fact b { display: inline-block; min-width: 5.5rem; }
            .conclusion, .warning { margin: 1rem 0; padding: .7rem 1rem; border-left: .3rem solid; }
            .conclusion { border-color: #0072b2; background: #eef6fb; font-size: 1.15rem; font-weight: 600; }
            .warning { border-color: #d55e00; background: #fdf1e8; }
            pre { padding: .7rem 1rem; background: #f3f4f6; white-space: pre-wrap; }
            figure { margin: 1rem 0; overflow-x: auto; }
            table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
            tr { border-bottom: 1px solid #e5e7eb; }
            th, td { padding: .3rem .7rem; text-align: right; overflow-wrap: normal; }
            tr > :first-child { min-width: 9rem; padding-left: 0; text-align: left; overflow-wrap: anywhere; }
            .plot > svg { max-width: 100%; height: auto; }
            .plot figcaption { font-weight: 600; }
            .plot ul { margin: 0; padding: 0; list-style: none; font-size: .9rem; }
            /* On a narrow screen each row is a card: its first cell, and then its figures under their titles. */
            @media (max-width: 50rem) {
              table, tbody { display: block; }
              tr { display: grid; grid-template-columns: repeat(auto-fill, minmax(6.5rem, 1fr)); padding: .4rem 0; }
              tr:first-child, td:empty { display: none; }
              td { padding: .1rem .5rem .1rem 0; text-align: left; overflow-wrap: anywhere; }
              td:first-child { grid-column: 1 / -1; font-weight: 600; }
              td::before { content: attr(data-title); display: block; color: #4b5563; font: .75rem/1.5 system-ui; }
            }
            @media (max-width: 32rem) {
              .plot > svg { font-size: 21px; }
              .tick:nth-of-type(even) { visibility: hidden; }
            }
            </style>
            """;

    private enum Style {
        FACT,
        WARNING,
        CONCLUSION,
        HEADING,
        TEXT,
        ASIDE,
        COMMAND,
        TABLE,
        NOTE
    }

    /** One piece in both forms. Pieces of one style follow each other without a blank line, unless they are tables. */
    private record Block(Style style, String text, String html) {}

    private final List<Block> blocks = new ArrayList<>();
    /** The number of blocks that come before the plot, or -1 if it comes last. */
    private int plotAt = -1;

    /** A line that begins with a word for what it is about. */
    public void fact(String label, String text) {
        String html = "<p class=fact><b>" + escape(label) + "</b> " + escape(text) + "</p>";
        blocks.add(new Block(Style.FACT, "%-9s %s".formatted(label, text), html));
    }

    /** The text is a clause, with neither a capital nor a full stop. */
    public void warning(String text) {
        add(Style.WARNING, "<p class=warning>", "Warning: " + text + ".", "</p>");
    }

    public void conclusion(String text) {
        add(Style.CONCLUSION, "<p class=conclusion>", text, "</p>");
    }

    public void heading(String text) {
        blocks.add(new Block(Style.HEADING, text + ":", "<h2>" + escape(text) + "</h2>"));
    }

    public void text(String text) {
        add(Style.TEXT, "<p>", text, "</p>");
    }

    /** Small print, such as a table's legend. */
    public void aside(String text) {
        add(Style.ASIDE, "<p class=aside>", text, "</p>");
    }

    public void command(String text) {
        blocks.add(new Block(Style.COMMAND, text.indent(2), "<pre>" + escape(text) + "</pre>"));
    }

    public void table(Table table) {
        var html = new StringBuilder("<figure><table>\n");
        List<List<String>> rows = table.cells();
        String tag = "th";
        for (List<String> row : rows) {
            html.append("<tr>");
            for (int i = 0; i < row.size(); i++) {
                html.append("<%s data-title=\"%s\">%s</%1$s>"
                        .formatted(tag, escape(rows.get(0).get(i)), escape(row.get(i))));
            }
            html.append("</tr>\n");
            tag = "td";
        }
        blocks.add(new Block(Style.TABLE, table.toText(), html + "</table></figure>"));
    }

    /** The text is a clause, with neither a capital nor a full stop. */
    public void note(String text) {
        add(Style.NOTE, "<p class=aside>", "Note: " + text + ".", "</p>");
    }

    /** Marks the place of the plot in the HTML page. */
    public void plotHere() {
        plotAt = blocks.size();
    }

    public void print(PrintWriter out) {
        for (int i = 0; i < blocks.size(); i++) {
            Style style = blocks.get(i).style();
            if (i > 0 && (style != blocks.get(i - 1).style() || style == Style.TABLE)) {
                out.println();
            }
            blocks.get(i).text().lines().forEach(out::println);
        }
    }

    public String toHtml(String title, Plot plot) {
        var parts = new ArrayList<>(blocks.stream().map(Block::html).toList());
        if (!plot.series().isEmpty()) {
            parts.add(plotAt < 0 ? parts.size() : plotAt, plot.toHtml());
        }
        return HEAD + "<title>%s</title>\n<h1>%1$s</h1>\n".formatted(escape(title)) + String.join("\n", parts) + "\n";
    }

    private void add(Style style, String open, String text, String close) {
        blocks.add(new Block(style, text, open + escape(text) + close));
    }

    private static String escape(String text) {
        return StringEscapeUtils.escapeXml10(text);
    }
}
